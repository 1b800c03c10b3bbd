"""Which words the synthetic voices say."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from vsrphone.acoustic.model import SILENCE
from vsrphone.errors import FormatError
from vsrphone.lexicon.pronouncer import Pronouncer
from vsrphone.training.transcripts import variants_reader

Choice = Callable[[int, np.random.Generator], list[str]]  # so many different words, or all that there are

_LETTERS = range(3, 11)
_FEW_TIMES = 10  # a pair of phones that was heard more seldom is no more wanted for that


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
