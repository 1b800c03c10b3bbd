import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vsrphone import container
from vsrphone.errors import FormatError
from vsrphone.language.letter_to_sound import COSTS_PER_NAT, KIND, LETTERS, LetterToSound
from vsrphone.language.pronouncer import LETTER_TO_SOUND_PATH, default_pronouncer
from vsrphone.training.letter_to_sound import align, build_model, error_rates, split_words


@pytest.fixture(scope="module")
def words():
    return split_words(dict(default_pronouncer().dictionary.items()))


@pytest.fixture(scope="module")
def small(words):
    phones = default_pronouncer().phones
    aligned = align(dict(itertools.islice(words[0].items(), 0, None, 40)), len(phones))
    return container.unpack(KIND, build_model(aligned, phones, 4, 5000), "small")


def plain_cost(contents):
    """The back-off rule over a dict of n-grams, with no trie walk."""
    arrays = {name: array.tolist() for name, array in contents.arrays.items()}
    grams = [()]
    for node, count in enumerate(arrays["children"]):
        grams += [(*grams[node], graphone) for graphone in arrays["graphones"][len(grams) : len(grams) + count]]
    nodes = {gram: node for node, gram in enumerate(grams)}

    def cost(gram):
        if gram in nodes:
            return arrays["costs"][nodes[gram]]
        return (arrays["backoffs"][nodes[gram[:-1]]] if gram[:-1] in nodes else 0) + cost(gram[1:])

    return cost


def test_the_shipped_model_meets_its_targets_on_held_out_words(words):
    sample = dict(itertools.islice(words[2].items(), 0, None, 6))
    assert not sample.keys() & words[0].keys()
    assert error_rates(default_pronouncer().letter_to_sound, sample)["phone_error"] <= 10
    assert LETTER_TO_SOUND_PATH.stat().st_size <= 2_000_000


def test_a_pruned_models_probabilities_sum_to_one(small):
    cost, kinds = plain_cost(small), len(small.arrays["letters"])
    for history in [(), (0,), (0, 7), (0, 20, 9)]:
        assert sum(math.exp(-cost((*history, g)) / COSTS_PER_NAT) for g in range(kinds)) == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("word", ["cat", "ox", "the", "zip"])
def test_the_search_finds_what_trying_everything_finds(small, word):
    cost, letters, sounds = plain_cost(small), small.arrays["letters"], small.arrays["sounds"]
    choices = [np.flatnonzero(letters == LETTERS.index(letter)).tolist() for letter in word]
    paths = [(0, *path, 0) for path in itertools.product(*choices)]
    best = min(paths, key=lambda path: sum(cost(path[: end + 1]) for end in range(1, len(path))))
    assert LetterToSound(small).guess(word)[0] == (bytes(p for p in sounds[list(best)].flat if p), 0)


@given(st.sampled_from(["letters", "sounds", "graphones", "children"]), st.integers(0, 10**6), st.integers(0, 255))
def test_a_tampered_model_is_refused_or_stays_in_bounds(small, name, place, value):
    arrays = {key: array.copy() for key, array in small.arrays.items()}
    arrays[name].flat[place % arrays[name].size] = value
    try:
        model = LetterToSound(container.Contents("tampered", 1, small.meta, arrays))
    except FormatError:
        return
    assert all(max(phones) < len(model.phones) for phones, _ in model.guess("question"))
