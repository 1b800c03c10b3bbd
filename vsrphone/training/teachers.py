"""Where the other languages' pronunciations come from: Wiktionary, and espeak-ng for common words that it lacks.

Both are brought to one convention, which is what people say in careful everyday speech.
"""

import ctypes
import ctypes.util
import functools
import gzip
import re
from collections.abc import Iterable
from pathlib import Path

from vsrphone.errors import VocabularyError, VsrError
from vsrphone.language.conventions import conventions, phone_rule
from vsrphone.language.phones import PHONE_SETS, from_ipa
from vsrphone.training.letter_to_sound import edit_distance

_MOST_VARIANTS = 2
# Each is a pattern over phones' names, and what replaces it. See `phone_rule`.
_REPAIRS = {
    "de": [
        (r"AX RU (?!<vowel>)", "AR "),  # r is a vowel at a syllable's end
        (r"(<vowel>)RU (?!<vowel>)", r"\1AR "),
        (r"AR AR ", "AR "),
        (r"G (?=(S )?T |S $|$)", "K "),  # and a syllable ends voicelessly
        (r"B (?=(S )?T |S $|$)", "P "),
        (r"^F AR (?=<consonant>.*<vowel>)", "F EH AR "),
    ],
    "es": [(r"G (?=T |S |TH )", "K "), (r"B (?=T |S |TH )", "P "), ("M (?=F |M )", "N "), ("RR $", "DX ")],
    "fr": [],
    "it": [(r"T (TS|CH) ", r"\1 \1 "), (r"D (DZ|JH) ", r"\1 \1 "), (r"(\w+ )\1\1", r"\1\1")],
    "nl": [(r"(AL|O|UW) IY (?!<vowel>)", r"\1 Y "), (r"AW VW (?!<vowel>)", "AW "), (r"(E|IY|UE) UW ", r"\1 VW ")],
}
_GLIDES = [
    ("ɪ", "i"),
    ("ʊ", "u"),
    ("(?<![ˈˌ])i(?=[ˈˌ]?[aeouɛɔ])|(?<=[aeouɛɔ])i", "j"),
    ("(?<![ˈˌ])u(?=[ˈˌ]?[aeioɛɔ])|(?<=[aeɛ])u", "w"),
]
# espeak-ng's habits that Wiktionary does not share, as patterns over its IPA.
_ESPEAK_REPAIRS = {
    "de": [(r"\?\?", "ʊɐ"), (r"y(?!ː)", "ʏ"), ("ɑ(?![ː̃])", "a")],
    "es": [("ɛ", "e"), *_GLIDES],
    "fr": [("y(?=ˈ?i)|(?<![ʁl])y(?=ˈ?[aeɛœøɑ])", "ɥ"), ("(?<=...)ə$", "")],
    "it": [*_GLIDES, ("(?<=[aeiouɛɔ])([ɲʎʃ]|ts|dz)(?![ːɲʎʃ]|ts|dz)", r"\1\1")],
    "nl": [("ʲ", "j"), ("ɛː", "ɛ"), ("ɪː", "eː"), ("ɔː", "oː")],
}


def common_words(language: str, count: int) -> list[str]:
    """The commonest words of film subtitles, as pyspellchecker counts them."""
    from spellchecker import SpellChecker

    counts = SpellChecker(language=language).word_frequency.dictionary
    return sorted(counts, key=lambda word: -counts[word])[:count]


def teach(language: str, wiktionary: Path, wanted: Iterable[str]) -> dict[str, list[bytes]]:
    """Pronunciations of all of Wiktionary's words and of the `wanted` ones, the most usual first."""
    letters = set(conventions(language).alphabet[1:])
    listed: dict[str, list[bytes]] = {}
    with gzip.open(wiktionary, "rt", encoding="utf-8") as lines:
        for written, ipa in (line.rstrip("\n").split("\t") for line in lines):
            word = written.lower()
            # Capitals are spelt out, and "‿" marks a form that only occurs before another word.
            plain = written[1:] == word[1:] and set(word) <= letters and "‿" not in ipa
            if plain and (phones := _phones(ipa, language)) and phones not in listed.setdefault(word, []):
                listed[word].append(phones)
    wanted = {word for word in wanted if set(word) <= letters}
    words = {}
    for word in sorted(wanted | listed.keys()):
        variants = listed.get(word, [])
        if len(variants) != 1:
            variants = _usual(variants, espeak(word, language))
        if variants:
            words[word] = variants
    return words


def _usual(variants: list[bytes], second_opinion: bytes) -> list[bytes]:
    """Wiktionary also lists dialects and slurred forms, in no order. The nearest to espeak-ng's is the standard one."""
    if not variants or not second_opinion:
        return variants[:_MOST_VARIANTS] or [second_opinion] * bool(second_opinion)
    first, *others = sorted(variants, key=lambda variant: edit_distance(variant, second_opinion))
    near = [other for other in others if min(len(other), len(first)) > 3 and edit_distance(other, first) == 1]
    return [first, *near][:_MOST_VARIANTS]


def espeak(word: str, language: str) -> bytes:
    """espeak-ng's phones for a word, or none if it takes the word for another language's."""
    library = _library()
    _choose_voice(language)
    text = ctypes.c_char_p(word.encode())
    ipa = library.espeak_TextToPhonemes(ctypes.byref(text), 1, 2).decode()  # from UTF-8, to IPA
    for pattern, replacement in _ESPEAK_REPAIRS[language]:
        ipa = re.sub(pattern, replacement, ipa)
    if language == "nl" and "eer" in word:
        ipa = ipa.replace("ɪr", "eːr")
    return b"" if "(" in ipa else _phones(ipa, language)


def _phones(ipa: str, language: str) -> bytes:
    try:
        spelt = "".join(f"{name} " for name in from_ipa(ipa.replace(" ", ""), language))
    except VocabularyError:
        return b""
    for pattern, replacement in _REPAIRS[language]:
        spelt = phone_rule(pattern).sub(replacement, spelt)
    return bytes(map(PHONE_SETS[language].index, spelt.split()))


@functools.cache
def _library() -> ctypes.CDLL:
    if not (name := ctypes.util.find_library("espeak-ng")):
        raise VsrError("espeak-ng is not installed; on Debian: apt install espeak-ng")
    library = ctypes.CDLL(name)
    library.espeak_Initialize(2, 0, None, 0)  # with no audio device
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    return library


@functools.lru_cache(maxsize=1)
def _choose_voice(language: str) -> None:
    if _library().espeak_SetVoiceByName(language.encode()):
        raise VsrError(f"espeak-ng has no voice for {language}")
