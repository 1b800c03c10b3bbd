"""Which words the synthetic voices say."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from vsrphone.acoustic.model import SILENCE
from vsrphone.design.entry import Entry
from vsrphone.errors import FormatError
from vsrphone.language.phones import VOWELS
from vsrphone.language.pronouncer import Pronouncer
from vsrphone.training.transcripts import variants_reader

Choice = Callable[[int, np.random.Generator], list[str]]  # so many different words, or all that there are

_LETTERS = range(3, 11)
_FEW_TIMES = 10  # a pair of phones that was heard more seldom is no more wanted for that
_ONSET_AND_RIME = re.compile("([b-df-hj-np-tv-xz]+)([aeiouäöüéèê][a-zß]*)")
_TRIES = 10  # for each syllable


def common_words(texts: Iterable[str], pronouncer: Pronouncer, count: int, random: np.random.Generator) -> list[str]:
    """Words of the transcripts. Common and short ones are likelier, as they are among commands."""
    known = {word for word, _ in pronouncer.dictionary.items()}
    counts = Counter(word for text in texts if " " in text for word in text.split() if word in known and word.isalpha())
    words = sorted(counts)
    weights = np.array([counts[word] ** 0.5 / max(len(word), 4) ** 2 for word in words])
    return list(random.choice(words, min(count, len(words)), replace=False, p=weights / weights.sum()))


def _pairs(phones: bytes) -> Iterator[tuple[int, int]]:
    return itertools.pairwise([SILENCE, *phones, SILENCE])


def _is_regular(word: str, pronouncer: Pronouncer) -> bool:
    """Whether its spelling tells how it is said. A voice may say any other word otherwise than the dictionary."""
    try:
        guesses = pronouncer.letter_to_sound.guess(word)
    except FormatError:  # a small dictionary has no model to judge by
        return True
    return any(phones in pronouncer.lookup(word) for phones, _ in guesses[:1])


def unheard_words(texts: Iterable[str], pronouncer: Pronouncer, count: int, random: np.random.Generator) -> list[str]:
    """Words of the dictionary. Short ones are likelier, and those with pairs of phones that the transcripts lack.

    An hour of speech has many pairs only a few times, and a model mishears a glide between sounds that it never met.
    """
    words_of = variants_reader(pronouncer)
    heard = Counter(pair for text in texts for variants in words_of(text) for pair in _pairs(variants[0]))
    listed = {word: said[0] for word, said in pronouncer.dictionary.items() if word.isalpha() and len(word) in _LETTERS}
    needs = [sum(1 / (_FEW_TIMES + heard[pair]) for pair in _pairs(phones)) for phones in listed.values()]
    weights = np.array(needs) / [max(len(word), 4) ** 2 for word in listed]
    words = np.array([*listed])[np.argsort(random.exponential(1 / weights))].tolist()
    return [*itertools.islice((word for word in words if _is_regular(word, pronouncer)), count)]


def _syllable_parts(pronouncer: Pronouncer) -> tuple[dict[bytes, list[str]], dict[bytes, list[str]]]:
    """The spellings of each first consonant, and of each vowel with at most one consonant after it."""
    onsets, rimes = defaultdict[bytes, list[str]](list), defaultdict[bytes, list[str]](list)
    for word, (phones, *_) in pronouncer.dictionary.items():
        parts = len(phones) <= 3 and _ONSET_AND_RIME.fullmatch(word)
        shape = parts and [pronouncer.phones[phone] in VOWELS for phone in phones]
        if parts and shape in ([False, True], [False, True, False]) and _is_regular(word, pronouncer):
            onsets[phones[:1]].append(parts[1])
            rimes[phones[1:]].append(parts[2])
    return onsets, rimes


def even_syllables(pronouncer: Pronouncer, count: int, random: np.random.Generator) -> list[str]:
    """Syllables in the language's spelling, most of them no words, in which every rime is as likely as any other.

    Short words are the hardest to tell apart, and a dictionary has some of their endings only once or twice.
    """

    def draw(parts: list[tuple[bytes, list[str]]]) -> tuple[bytes, list[str]]:
        return parts[random.integers(len(parts))]

    onsets, rimes = ([*part.items()] for part in _syllable_parts(pronouncer))
    chosen: dict[str, None] = {}
    for _ in range(_TRIES * count):
        (onset, heads), (rime, tails) = draw(onsets), draw(rimes)
        word, meant = heads[random.integers(len(heads))] + tails[random.integers(len(tails))], onset + rime
        if pronouncer.pronounce(Entry(word)).variants[0] == meant == pronouncer.letter_to_sound.guess(word)[0][0]:
            chosen[word] = None
        if len(chosen) == count:
            break
    return [*chosen]
