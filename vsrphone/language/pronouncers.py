"""The pronouncer of each language."""

import functools
from collections.abc import Callable, Sequence
from itertools import zip_longest
from pathlib import Path

from anyascii import anyascii

from vsrphone.errors import VocabularyError
from vsrphone.language import liaison
from vsrphone.language.codes import ENGLISH, language_code
from vsrphone.language.conventions import conventions
from vsrphone.language.dictionary import Dictionary
from vsrphone.language.normalise import normalise
from vsrphone.language.phones import IPA, from_ipa, language_of
from vsrphone.language.pronouncer import (
    SECOND_GUESS_NATS,
    Phrase,
    Pronouncer,
    Spoken,
    combine,
    default_pronouncer,
    within_limits,
)
from vsrphone.paths import MODELS

Accent = Callable[[str, Sequence[bytes]], Sequence[bytes]]  # from a word and its variants to how some speakers say it


def dictionary_path(language: str) -> Path:
    return MODELS / f"dictionary-{language}.vsrd"


def letter_to_sound_path(language: str) -> Path:
    return MODELS / f"letter-to-sound-{language}.vsrg"


def pronouncer_for(language: str) -> Pronouncer:
    """The shipped pronouncer of "en", "de", "es", "fr", "it" or "nl". Any thread may use it."""
    code = language_code(language)
    return default_pronouncer() if code == ENGLISH else _shipped(code)


def pronouncer_with(phones: Sequence[str]) -> Pronouncer:
    """The shipped one that has these phones, or else the English one."""
    return pronouncer_for(language_of(phones) or ENGLISH)


@functools.cache
def _shipped(language: str) -> "LanguagePronouncer":
    return LanguagePronouncer(language, Dictionary.load(dictionary_path(language)))


class LanguagePronouncer(Pronouncer):
    """For a language other than English. Text is normalised, and unknown words are guessed."""

    def __init__(self, language: str, dictionary: Dictionary) -> None:
        super().__init__(dictionary, guesses=letter_to_sound_path(language))
        self._rules = conventions(language)
        self._habits = [functools.partial(self._with_habit, habit) for habit in range(len(self._rules.habits))]
        self._name = functools.lru_cache(maxsize=1 << 16)(functools.partial(self._say, name=True))
        self._open = functools.lru_cache(maxsize=1 << 16)(functools.partial(self._say, followed=True))

    def pronounce(self, entry: Phrase, followed: bool = False) -> Spoken:
        spoken = super().pronounce(entry)
        if entry.pronunciations:
            return spoken
        if entry.is_contact:
            return self._name(entry.text)
        return self._open(entry.text) if followed and self.language == "fr" else spoken

    def words(self, sentence: str) -> list[str]:
        """The words of a sentence of any length as they are most usually said. "b." is the letter's name."""
        return [word for ways in normalise(sentence, self.language, self.lookup) for word in ways[0].split()]

    def pronounce_words(self, sentence: str) -> list[tuple[bytes, ...]]:
        """The variants of each of the sentence's `words`, as it is said before the next."""
        words, said = self.words(sentence), []
        for place, word in enumerate(words):
            variants = self._before(word, self._word(word), words[place + 1 : place + 2])
            habitual = [variant for habit in self._habits for variant in habit(word, variants)]
            said.append(tuple(dict.fromkeys([*variants, *habitual])))
        return said

    def _say(self, text: str, name: bool = False, followed: bool = False) -> Spoken:
        parts = normalise(text, self.language, self.lookup)
        words = {word for ways in parts for way in ways for word in way.split()}
        unknown = {word for word in words if not all(map(self.lookup, self._pieces(word)))}
        accents: list[Accent] = [lambda _, variants: variants, *self._habits]
        # A contact may be English whatever the spelling suggests; elsewhere only an unknown name may be.
        if (
            foreign := words
            if name
            else {word for word in unknown if word.title() in text.title() and word not in text}
        ):
            accents.append(lambda word, variants: (word in foreign and self._english(word)) or variants[:1])
        said = [self._phrase(parts, accent, followed) for accent in accents]
        variants = dict.fromkeys(variant for rank in zip_longest(*said) for variant in rank if variant)
        return Spoken(within_limits(list(variants)), bool(unknown))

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
        return liaison.before(word, variants, following) if self.language == "fr" else variants

    def _pieces(self, word: str) -> list[str]:
        """The word, or an elided word and the one that it leans on."""
        elided, apostrophe, rest = word.partition("'")
        leans = rest and not self.lookup(word) and self.lookup(elided + apostrophe)
        return [elided + apostrophe, *self._pieces(rest)] if leans else [word]

    def _word(self, word: str) -> Sequence[bytes]:
        *elided, last = self._pieces(word)
        head = b"".join(self.lookup(piece)[0] for piece in elided)
        return [head + variant for variant in self.lookup(last) or self._guess(last)]

    def _guess_word(self, word: str) -> list[bytes]:
        spelling = "".join(letter if letter in self._rules.alphabet else anyascii(letter) for letter in word).lower()
        guesses = self.letter_to_sound.guess(spelling)[:2]
        if not guesses:
            raise VocabularyError(f"{word!r} has no letter that is sounded; give its phones")
        return [phones for phones, nats in guesses if nats <= SECOND_GUESS_NATS]

    def _with_habit(self, habit: int, word: str, variants: Sequence[bytes]) -> list[bytes]:
        changed = []
        for variant in variants:
            spelt = self.spell(variant) + " "
            for pattern, replacement in self._rules.habits[habit]:
                spelt = pattern.sub(replacement, spelt)
            changed.append(bytes(map(self._indices.__getitem__, spelt.split())))
        return changed

    def _english(self, word: str) -> list[bytes]:
        """The word as CMUdict has it, in this language's nearest phones."""
        english = default_pronouncer()
        said = []
        for variant in english.lookup(word)[:1] if len(word) > 2 else ():
            names = [english.phones[phone] for phone in variant]
            # CMUdict's AH is a schwa too, and nearly always so after the first syllable.
            sounds = ["ə" if name == "AH" and place > 2 else IPA[name] for place, name in enumerate(names)]
            said.append(bytes(self._indices[name] for sound in sounds for name in from_ipa(sound, self.language)))
        return said
