"""From an entry's text to its phones."""

import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

from vsrphone.errors import FormatError, VocabularyError
from vsrphone.language.codes import ENGLISH
from vsrphone.language.dictionary import Dictionary
from vsrphone.language.english_normalise import is_plain_word, normalise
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
    """With `english`, text is normalised and unknown words are guessed. Otherwise only the dictionary is used,
    and the letter-to-sound model at `guesses` if one is given.
    """

    def __init__(self, dictionary: Dictionary, *, english: bool = False, guesses: Path | None = None) -> None:
        self.dictionary = dictionary
        self.phones = dictionary.phones
        self.lookup = dictionary.lookup
        self.english = english
        self.language = language_of(self.phones) or ENGLISH
        self._guesses = guesses
        self._indices = {phone: index for index, phone in enumerate(self.phones) if index}
        self._memo: dict[str | tuple[str, ...], Spoken] = {}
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
        key = entry.pronunciations or entry.text
        spoken = self._memo.get(key)
        if spoken is None:
            spoken = self._say(key) if isinstance(key, str) else self._parse_all(key)
            if len(self._memo) > 2 * MAX_ENTRIES:
                self._memo.clear()
            self._memo[key] = spoken
        return spoken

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

    def _say(self, text: str) -> Spoken:
        if (not self.english or is_plain_word(text)) and (listed := self.lookup(text)):
            return Spoken(listed[:MAX_VARIANTS], False)
        parts, guessed = [], False
        for ways in normalise(text, self.lookup) if self.english else self._split(text):
            said = [combine(map(self._word, way.split())) for way in ways]
            # Every wording gets its first pronunciation in before any gets its second.
            parts.append([way[rank] for rank in range(max(map(len, said))) for way in said if rank < len(way)])
            guessed = guessed or not all(self.lookup(word) for way in ways for word in way.split())
        return Spoken(within_limits(list(filter(None, combine(parts)))), guessed)

    def _split(self, text: str) -> list[list[str]]:
        chunks = unicodedata.normalize("NFC", text).split()
        return [[word] for c in chunks for word in ([c] if self.lookup(c) else re.findall(r'[^-.,;:!?¿¡"()]+', c))]

    def _word(self, word: str) -> Sequence[bytes]:
        listed = self.lookup(word)
        # A letter has one name; CMUdict also reads "x." as "ax".
        return (listed[:1] if word.endswith(".") else listed) or self._guess(word)

    def _guess_word(self, word: str) -> list[bytes]:
        # Only English is normalised, so another language's word may hold digits and signs, which have no guess.
        spelt = self.english or (self._guesses and set(word.lower()) <= self.letter_to_sound.codes.keys())
        guesses = self.letter_to_sound.guess(word)[:2] if spelt else []
        if not guesses:
            raise VocabularyError(f"{word!r} is not in the dictionary")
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


@functools.cache
def default_pronouncer() -> Pronouncer:
    """The English one. Any thread may use it."""
    return Pronouncer(Dictionary.load(DICTIONARY_PATH), english=True)
