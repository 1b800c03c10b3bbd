"""From an entry's text to its phones."""

import functools
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

from anyascii import anyascii

from vsrphone.errors import FormatError, VocabularyError
from vsrphone.language import accents, liaison
from vsrphone.language.codes import ENGLISH, language_code
from vsrphone.language.conventions import Conventions, conventions
from vsrphone.language.dictionary import Dictionary
from vsrphone.language.normalise import normalise
from vsrphone.language.phones import is_ipa, language_of, phrase_from_ipa
from vsrphone.limits import MAX_ENTRIES, MAX_PHRASE_CHARACTERS, MAX_PHRASE_PHONES, MAX_VARIANTS
from vsrphone.paths import MODELS
from vsrphone.text import read_text

if TYPE_CHECKING:
    from vsrphone.language.letter_to_sound import LetterToSound

PAUSE = 255
DICTIONARY_PATH = MODELS / "cmudict.vsrd"
LETTER_TO_SOUND_PATH = MODELS / "letter-to-sound.vsrg"
DICTIONARY_SUFFIX, GUESSES_SUFFIX = ".vsrd", ".vsrg"
_PAUSE = bytes([PAUSE])
SECOND_GUESS_NATS = 1.0

Accent = Callable[[str, Sequence[bytes]], Sequence[bytes]]  # from a word and its variants to how some speakers say it


class Phrase(Protocol):
    """What is to be said, such as an entry of a design."""

    @property
    def text(self) -> str: ...
    @property
    def pronunciations(self) -> tuple[str, ...]: ...
    @property
    def is_contact(self) -> bool: ...


class Spoken(NamedTuple):
    """Each variant is the whole phrase's phone indices, with PAUSE between words. The commonest comes first."""

    variants: tuple[bytes, ...]
    guessed: bool


class Pronouncer:
    """With a language's `spelling`, text is normalised. The model at `guesses` says what the dictionary lacks."""

    def __init__(
        self, dictionary: Dictionary, guesses: Path | None = None, spelling: Conventions | None = None
    ) -> None:
        self.dictionary = dictionary
        self.phones = dictionary.phones
        self.lookup = dictionary.lookup
        self.spelling = spelling
        self.language = language_of(self.phones) or ENGLISH
        self._guesses = guesses
        self._indices = {phone: index for index, phone in enumerate(self.phones) if index}
        self._memo: dict[tuple[object, ...], Spoken] = {}
        habits = spelling.habits if spelling else []
        self._habits: list[Accent] = [functools.partial(accents.with_habit, habit, self.phones) for habit in habits]
        self._links = bool(spelling) and self.language in liaison.LANGUAGES
        self._borrows = bool(spelling) and self.language != ENGLISH
        self._guess = functools.lru_cache(maxsize=1 << 16)(self._guess_word)

    @classmethod
    def from_file(cls, path: Path | str, phones: Sequence[str] | None = None) -> "Pronouncer":
        """A dictionary in CMUdict's format. It also gives the phone set, unless a model's `phones` do.

        Or a compiled one, NAME.vsrd. The words that it lacks are guessed if NAME.vsrg lies beside it.
        """
        if Path(path).suffix != DICTIONARY_SUFFIX:
            return cls(Dictionary.parse(read_text(path), str(path), phones))
        guesses = Path(path).with_suffix(GUESSES_SUFFIX)
        return cls(Dictionary.load(Path(path)), guesses=guesses if guesses.is_file() else None)

    @functools.cached_property
    def letter_to_sound(self) -> "LetterToSound":
        from vsrphone.language.letter_to_sound import LetterToSound  # loads numba

        path = self._guesses or LETTER_TO_SOUND_PATH
        model = LetterToSound.load(path)
        if model.phones != self.phones:
            raise FormatError(f"{path}: was trained for other phones than the dictionary's")
        return model

    def pronounce(self, entry: Phrase, followed: bool = False) -> Spoken:
        """The ways to say an entry. Raises `VocabularyError`, with the reason alone, if there is none.

        `followed` is for a part of a sentence, whose last word may change before the next part's first.
        """
        if len(entry.text) > MAX_PHRASE_CHARACTERS:
            raise VocabularyError(f"longer than the limit of {MAX_PHRASE_CHARACTERS} characters")
        is_name = entry.is_contact and self._borrows
        text = entry.text, is_name, followed and self._links and not is_name
        key = entry.pronunciations or text
        spoken = self._memo.get(key)
        if spoken is None:
            spoken = self._parse_all(entry.pronunciations) if entry.pronunciations else self._say(*text)
            if len(self._memo) > 2 * MAX_ENTRIES:
                self._memo.clear()
            self._memo[key] = spoken
        return spoken

    def words(self, sentence: str) -> list[str]:
        """The words of a sentence of any length as they are most usually said. "b." is the letter's name."""
        return [word for ways in self.wordings(sentence) for word in ways[0].split()]

    def pronounce_words(self, sentence: str) -> list[tuple[bytes, ...]]:
        """The variants of each of the sentence's `words`, as it is said before the next."""
        words, said = self.words(sentence), []
        for place, word in enumerate(words):
            variants = self._before(word, self._word(word), words[place + 1 : place + 2])
            habitual = [variant for habit in self._habits for variant in habit(word, variants)]
            said.append(tuple(dict.fromkeys([*variants, *habitual])))
        return said

    def spell(self, variant: bytes) -> str:
        return " ".join(["|" if phone == PAUSE else self.phones[phone] for phone in variant])

    def parse(self, text: str) -> bytes:
        """The inverse of `spell`. It forgives letter case, stress digits and stray bars, and takes IPA too."""
        if is_ipa(text) and language_of(self.phones):
            text = phrase_from_ipa(text, self.language)
        words = [bytes(map(self._phone_index, word.split())) for word in text.split("|")]
        variant = _PAUSE.join(filter(None, words))
        if not 0 < len(variant) <= MAX_PHRASE_PHONES:
            raise VocabularyError(f"a pronunciation needs from 1 to {MAX_PHRASE_PHONES} phones")
        return variant

    def _phone_index(self, name: str) -> int:
        index = self._indices.get(name) or self._indices.get(name.upper().rstrip("012"))
        if not index:
            raise VocabularyError(f"{name[:20]!r} is not a phone; the phones are {' '.join(self._indices)}")
        return index

    def _parse_all(self, texts: Sequence[str]) -> Spoken:
        variants = tuple(dict.fromkeys(map(self.parse, texts)))
        if len(variants) > MAX_VARIANTS:
            raise VocabularyError(f"has more than the limit of {MAX_VARIANTS} pronunciations")
        return Spoken(variants, False)

    def _say(self, text: str, is_name: bool, followed: bool) -> Spoken:
        if self._is_as_listed(text) and (listed := self.lookup(text)):
            return Spoken(listed[:MAX_VARIANTS], False)
        parts = self.wordings(text)
        words = {word for ways in parts for way in ways for word in way.split()}
        unknown = {word for word in words if not all(map(self.lookup, self._pieces(word)))}
        heard: list[Accent] = [lambda _, variants: variants, *self._habits]
        # A contact may be English whatever the spelling suggests; elsewhere only an unknown name may be.
        foreign = words if is_name else {word for word in unknown if word.title() in text.title() and word not in text}
        if foreign and self._borrows:
            borrowed = functools.partial(accents.from_english, default_pronouncer().dictionary, self.language)
            heard.append(lambda word, variants: (word in foreign and borrowed(word)) or variants[:1])
        said = [self._phrase(parts, accent, followed) for accent in heard]
        variants = dict.fromkeys(variant for rank in zip_longest(*said) for variant in rank if variant)
        return Spoken(within_limits(list(variants)), bool(unknown))

    def _is_as_listed(self, text: str) -> bool:
        """Whether the dictionary's variants are all that there is to it. Nearly all of a long list is such words."""
        if not (rules := self.spelling):
            return True
        return rules.whole_dictionary and text.isalpha() and not (text.isupper() or text.lower() in rules.abbreviations)

    def wordings(self, text: str) -> list[list[str]]:
        if self.spelling:
            return normalise(text, self.spelling, self.lookup)
        chunks = unicodedata.normalize("NFC", text).split()
        return [[word] for c in chunks for word in ([c] if self.lookup(c) else re.findall(r'[^-.,;:!?¿¡"()]+', c))]

    def _phrase(self, parts: list[list[str]], accent: Accent, followed: bool) -> list[bytes]:
        choices = []
        following: list[str] | None = None if followed else []
        for ways in reversed(parts):
            said = []
            for words in map(str.split, ways):
                nexts = [*([word] for word in words[1:]), following]
                pairs = zip(words, nexts, strict=False)
                said.append(combine(self._before(word, accent(word, self._word(word)), then) for word, then in pairs))
            # Every wording gets its first pronunciation in before any gets its second.
            choices.append([variant for rank in zip_longest(*said) for variant in rank if variant is not None])
            following = [way.split()[0] for way in ways if way]
        return combine(reversed(choices))

    def _before(self, word: str, variants: Sequence[bytes], following: Sequence[str] | None) -> Sequence[bytes]:
        return liaison.before(word, variants, following) if self._links else variants

    def _pieces(self, word: str) -> list[str]:
        """The word, or an elided word and the one that it leans on."""
        elided, apostrophe, rest = word.partition("'")
        leans = rest and self._borrows and not self.lookup(word) and self.lookup(elided + apostrophe)
        return [elided + apostrophe, *self._pieces(rest)] if leans else [word]

    def _word(self, word: str) -> Sequence[bytes]:
        *elided, last = self._pieces(word)
        head = b"".join(self.lookup(piece)[0] for piece in elided)
        # A letter has one English name; CMUdict also reads "x." as "ax".
        listed = self.lookup(last)[: 1 if last.endswith(".") and not self._borrows else None]
        return [head + variant for variant in listed or self._guess(last)]

    def _guess_word(self, word: str) -> list[bytes]:
        if rules := self.spelling:
            letters = "".join(letter if letter in rules.alphabet else anyascii(letter) for letter in word).lower()
            guesses = self.letter_to_sound.guess(letters)[:2]
        else:  # the word may hold digits and signs, which have no guess
            spelt = self._guesses and set(word.lower()) <= self.letter_to_sound.codes.keys()
            guesses = self.letter_to_sound.guess(word)[:2] if spelt else []
        if not guesses:
            cause = "has no letter that is sounded; give its phones" if rules else "is not in the dictionary"
            raise VocabularyError(f"{word!r} {cause}")
        return [phones for phones, nats in guesses if nats <= SECOND_GUESS_NATS]


def within_limits(variants: Sequence[bytes]) -> tuple[bytes, ...]:
    if not variants:
        raise VocabularyError("holds nothing that can be said")
    if len(variants[0]) > MAX_PHRASE_PHONES:
        raise VocabularyError(f"longer than the limit of {MAX_PHRASE_PHONES} phones")
    return tuple(variant for variant in variants if len(variant) <= MAX_PHRASE_PHONES)[:MAX_VARIANTS]


def combine(parts: Iterable[Sequence[bytes]]) -> list[bytes]:
    """One choice from each part, joined. If there are too many, those that stray least from the first choices."""
    ranked = [(0, b"")]
    for part in parts:
        longer = [
            (strays + rank, head + _PAUSE + tail if head and tail else head + tail)
            for strays, head in ranked
            for rank, tail in enumerate(dict.fromkeys(part))
        ]
        ranked = sorted(longer, key=lambda pair: pair[0])[:MAX_VARIANTS] if len(longer) > 1 else longer
    return list(dict.fromkeys(variant for _, variant in ranked))


def dictionary_path(language: str) -> Path:
    return DICTIONARY_PATH if language == ENGLISH else MODELS / f"dictionary-{language}{DICTIONARY_SUFFIX}"


def letter_to_sound_path(language: str) -> Path:
    return LETTER_TO_SOUND_PATH if language == ENGLISH else MODELS / f"letter-to-sound-{language}{GUESSES_SUFFIX}"


def pronouncer_for(language: str) -> Pronouncer:
    """The shipped pronouncer of "en", "de", "es", "fr", "it" or "nl". Any thread may use it."""
    return _shipped(language_code(language))


def pronouncer_with(phones: Sequence[str]) -> Pronouncer:
    """The shipped one that has these phones, or else the English one."""
    return pronouncer_for(language_of(phones) or ENGLISH)


def default_pronouncer() -> Pronouncer:
    return _shipped(ENGLISH)


@functools.cache
def _shipped(language: str) -> Pronouncer:
    return Pronouncer(Dictionary.load(dictionary_path(language)), letter_to_sound_path(language), conventions(language))
