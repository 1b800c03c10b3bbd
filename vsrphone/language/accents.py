"""How some speakers say a word otherwise than the dictionary does."""

import re
from collections.abc import Sequence

from vsrphone.language.dictionary import Dictionary
from vsrphone.language.phones import IPA, PHONE_SETS, from_ipa


def with_habit(
    habit: Sequence[tuple[re.Pattern[str], str]], phones: Sequence[str], word: str, variants: Sequence[bytes]
) -> list[bytes]:
    changed = []
    for variant in variants:
        spelt = "".join(f"{phones[phone]} " for phone in variant)
        for pattern, replacement in habit:
            spelt = pattern.sub(replacement, spelt)
        changed.append(bytes(map(phones.index, spelt.split())))
    return changed


def from_english(english: Dictionary, language: str, word: str) -> list[bytes]:
    """The word as CMUdict has it, in the language's nearest phones."""
    said = []
    for variant in english.lookup(word)[:1] if len(word) > 2 else ():
        names = [english.phones[phone] for phone in variant]
        # CMUdict's AH is a schwa too, and nearly always so after the first syllable.
        sounds = ["ə" if name == "AH" and place > 2 else IPA[name] for place, name in enumerate(names)]
        said.append(bytes(PHONE_SETS[language].index(name) for sound in sounds for name in from_ipa(sound, language)))
    return said
