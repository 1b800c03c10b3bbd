"""The tree search against a plain Viterbi over each way of saying each entry."""

import itertools
from typing import NamedTuple

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from vsrphone import Entry, compile_lexicon
from vsrphone.compiler.tree import phones_up_to
from vsrphone.language.pronouncer import PAUSE
from vsrphone.search import list_search, viterbi
from vsrphone.search.list_decoder import best_entries
from vsrphone.search.stems import choose_silent
from vsrphone.settings import NO_PRUNING

UNITS = 30
WORD = st.lists(st.sampled_from(["AA", "B", "K"]), min_size=1, max_size=3).map(" ".join)
PHRASE = st.lists(WORD, min_size=1, max_size=3).map(" | ".join)
ENTRIES = st.lists(st.lists(PHRASE, min_size=1, max_size=2), min_size=1, max_size=6).map(
    lambda entries: [Entry(f"entry {index}", tuple(ways)) for index, ways in enumerate(entries)]
)


class Topology(NamedTuple):
    tying: np.ndarray
    loop_penalty: int
    skip_penalty: int


def plain_viterbi(phones, topology, scores):
    """From silence through the phones, ending anywhere in the closing silence's node."""
    chain = [0, *phones, 0]
    units = np.concatenate([[0], *(topology.tying[pair] for pair in itertools.pairwise(chain))])
    first, second = np.full(len(units), np.inf), np.full(len(units), np.inf)
    second[0] = 0
    for frame in scores:
        leaving = np.minimum(second, first + topology.skip_penalty)
        second = np.minimum(first, second + topology.loop_penalty) + frame[units]
        first = np.append(np.inf, leaving[:-1]) + frame[units]
    return min(first[-3:].min(), second[-3:].min())


def with_and_without_pauses(variant):
    return itertools.product(*([(), (0,)] if phone == PAUSE else [(phone,)] for phone in variant))


def search_through(lexicon, topology, scores, beam, slots):
    """The search after each frame. A unit that it does not ask for scores 0, so that using one would show."""
    parameters = viterbi.Parameters(topology.loop_penalty, topology.skip_penalty, beam, 0)
    search = list_search.fresh_search(lexicon.tree, topology.tying, slots, parameters)
    list_search.begin(search)
    for frame in scores:
        wanted = np.zeros(UNITS, np.uint8)
        list_search.expand(search, beam)
        viterbi.mark_wanted(search.active, wanted)
        viterbi.add_scores(search.active, np.where(wanted, frame, 0).astype(np.int16))
        yield search


def tree_search(lexicon, *task):
    total = 0
    for search in search_through(lexicon, *task):
        total += search.active.state.best
    ranked = best_entries(search.active, lexicon.tree, choose_silent(search.active, lexicon.tree), len(lexicon.entries))
    return {complete.entry: total + complete.score for complete in ranked}


def random_task(seed, frames):
    random = np.random.default_rng(seed)
    topology = Topology(random.integers(UNITS, size=(40, 40, 3)).astype(np.uint16), seed % 4, seed % 11)
    topology.tying[0, 0] = 0  # as in every model
    return topology, random.integers(1, 60, (frames, UNITS))


def plain_scores(lexicon, topology, scores):
    costs = [
        min(
            plain_viterbi(sum(way, ()), topology, scores) for v in spoken.variants for way in with_and_without_pauses(v)
        )
        for spoken in lexicon.spoken
    ]
    return {entry: cost for entry, cost in enumerate(costs) if np.isfinite(cost)}


@settings(max_examples=80)
@given(ENTRIES, st.integers(0, 999), st.integers(4, 50))
def test_without_pruning_every_entry_scores_as_in_a_plain_viterbi(entries, seed, frames):
    lexicon, (topology, scores) = compile_lexicon(entries), random_task(seed, frames)
    found = tree_search(lexicon, topology, scores, NO_PRUNING, len(lexicon.tree.phones))
    assert found == plain_scores(lexicon, topology, scores)


@settings(max_examples=60)
@given(ENTRIES, st.integers(0, 999), st.integers(8, 200), st.integers(8, 20))
def test_pruning_never_invents_a_better_score(entries, seed, beam, slots):
    lexicon, (topology, scores) = compile_lexicon(entries), random_task(seed, 40)
    plain = plain_scores(lexicon, topology, scores)
    assert all(cost >= plain[entry] for entry, cost in tree_search(lexicon, topology, scores, beam, slots).items())


@settings(max_examples=40)
@given(ENTRIES, st.integers(0, 999), st.integers(8, 200), st.integers(8, 20))
def test_waiting_in_silence_never_prunes_the_root(entries, seed, beam, slots):
    lexicon, (topology, scores) = compile_lexicon(entries), random_task(seed, 60)
    scores[:, 0] = scores.min(axis=1)
    for search in search_through(lexicon, topology._replace(loop_penalty=0), scores, beam, slots):
        assert search.active.places[0].node == viterbi.node_score(search.active, 0) == 0


@given(ENTRIES)
def test_the_paths_of_the_tree_spell_the_pronunciations(entries):
    lexicon, spelt = compile_lexicon(entries), set()
    for leaf in np.flatnonzero(lexicon.subtree_ends == np.arange(1, lexicon.stems + 1)):
        names = [name for stem in lexicon.path(leaf) for name in lexicon.stem_phones(stem)][1:-1]
        assert phones_up_to(lexicon.tree, leaf) == len(names) - names.count("|")
        spelt |= {(int(entry), " ".join(names)) for entry in lexicon.entries_below(leaf)}
    assert spelt == {(index, way) for index, entry in enumerate(entries) for way in entry.pronunciations}


def test_entries_that_begin_alike_share_stems():
    ways = {"call": "K AO L", "call home": "K AO L | HH OW M", "cat": "K AE T"}
    lexicon = compile_lexicon([Entry(text, (way,)) for text, way in ways.items()])
    drawn = ["SIL", "K", "AE T SIL", "AO L", "SIL", "| HH OW M SIL"]
    assert [" ".join(lexicon.stem_phones(stem)) for stem in range(lexicon.stems)] == drawn
    assert lexicon.parents.tolist() == [-1, 0, 1, 1, 3, 3]
