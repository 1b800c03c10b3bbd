import math
import random
from itertools import product

import numpy as np
import pytest

from vsrphone.dictation.ngrams import follow
from vsrphone.training.language_model import coded, word_numbers
from vsrphone.training.ngram_tables import kneser_ney, mix, probabilities

WORDS = ["<s>", "</s>", "mister", "a", "b", "c", "unseen"]
SIZE = len(WORDS)
EVEN = np.full(SIZE, 1 / SIZE)
TRIGRAMS = np.arange(SIZE**3)


def model_of(seed):
    prose = " ".join(random.Random(seed).choices(["a", "b", "c", ".", "unknown"], [9, 3, 1, 2, 1], k=60))
    return kneser_ney(word_numbers(prose, WORDS), EVEN, 0, 3)


def test_prose_becomes_sentences_as_they_are_spoken():
    assert word_numbers('"Mr. A," d b!\n\nC', WORDS).tolist() == [0, 2, 3, -1, 4, 1, -1, 0, 5, 1, -1]


def test_a_frequent_word_that_follows_few_others_is_rare_elsewhere():
    unigrams = kneser_ney(word_numbers("mr a. " * 20 + "c b. a b. b b.", WORDS), EVEN, 0, 2)[0].probabilities
    assert unigrams[WORDS.index("b")] > unigrams[WORDS.index("a")] > unigrams[WORDS.index("unseen")] > 0


def test_a_mixture_is_a_distribution_and_the_mean_of_its_parts_where_they_list_an_n_gram():
    parts = model_of(1), model_of(2)
    mixed = mix(parts, [0.7, 0.3])
    for tables in (*parts, mixed):
        assert probabilities(tables, TRIGRAMS).reshape(-1, SIZE).sum(axis=1) == pytest.approx(1)
    listed = np.union1d(parts[0][2].keys, parts[1][2].keys)
    mean = 0.7 * probabilities(parts[0], listed) + 0.3 * probabilities(parts[1], listed)
    assert probabilities(mixed, listed) == pytest.approx(mean)


def test_the_trie_gives_the_tables_probabilities():
    tables = mix([model_of(1), model_of(2)], [1, 1])
    trie = coded(WORDS, tables).trie
    for words, probability in zip(product(range(SIZE), repeat=3), probabilities(tables, TRIGRAMS), strict=True):
        history = 0
        for word in words:
            history, cost = follow(trie, history, word)
        assert cost == pytest.approx(-8 * math.log(probability), abs=1.5)  # three roundings
