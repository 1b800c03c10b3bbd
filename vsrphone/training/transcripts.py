"""From a published transcript to the words that are said, and to their phones."""

import dataclasses
import functools
import re
from collections.abc import Callable, Iterable

from vsrphone.audio.manifest import Clip
from vsrphone.design.entry import Entry
from vsrphone.errors import VocabularyError
from vsrphone.language.codes import ENGLISH
from vsrphone.language.pronouncer import PAUSE, Pronouncer

_MOST_VARIANTS = 4
_BETWEEN_WORDS = re.compile(r"""[\s\-‐–—.,;:!?¿¡"„“”«»()…]+""")


def as_spoken(clips: Iterable[Clip], pronouncer: Pronouncer) -> list[Clip]:
    """The clips with texts of lower-case words alone. A clip whose text cannot be read so is left out."""
    spoken = []
    for clip in clips:
        if pronouncer.spelling and pronouncer.language != ENGLISH:
            try:
                words = pronouncer.words(clip.text)
            except VocabularyError:
                continue
        else:
            words = _BETWEEN_WORDS.sub(" ", clip.text.lower().replace("’", "'")).split()
        if words or not clip.text:
            spoken.append(dataclasses.replace(clip, text=" ".join(words)))
    return spoken


def variants_reader(pronouncer: Pronouncer) -> Callable[[str], list[tuple[bytes, ...]]]:
    """A function from a transcript to the variants of each of its words, or to nothing if one has none."""

    @functools.cache
    def variants(word: str) -> tuple[bytes, ...]:
        spoken = pronouncer.lookup(word) or pronouncer.pronounce(Entry(word)).variants
        return tuple(variant.replace(bytes([PAUSE]), b"") for variant in spoken)

    def read(text: str) -> list[tuple[bytes, ...]]:
        words = text.lower().split()
        try:
            if not pronouncer.spelling or pronouncer.language == ENGLISH:
                return [*map(variants, words)]
            said = [tuple(filter(None, own))[:_MOST_VARIANTS] for own in pronouncer.pronounce_words(text)]
        except VocabularyError:
            return []
        return said if len(said) == len(words) and all(said) else []

    return read
