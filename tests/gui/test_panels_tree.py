"""Which stems of a large tree are drawn."""

from benchmarks.stage import dictionary_words
from tests.traces import clip
from vsrphone.gui.panels.branches import is_leaf, leaf_text, searched_branches
from vsrphone.recognizer import Recognizer
from vsrphone.trace.record import Setup, Trace


def test_a_large_tree_is_cut_down_to_its_rows_and_keeps_the_best_path():
    frames, trace, rows = [], Trace(), 12
    recognizer = Recognizer(["play music", *dictionary_words(3000)], observer=frames.append)
    recognizer.feed(clip("play music"))
    lexicon = recognizer.lexicon
    trace.extend(frames, [Setup(lexicon, recognizer.settings, "standard")] * len(frames))
    [utterance], faded = trace.utterances(), 0
    for place in range(utterance.start + 20, utterance.decided, 5):
        frame, branches = frames[place], searched_branches(trace, place, rows)
        assert sorted(branch.row for branch in branches.values() if not branch.children) == list(range(rows))
        assert all(stem in branches[branch.parent].children for stem, branch in branches.items() if stem)
        assert {stem for stem, branch in branches.items() if branch.winning} == set(lexicon.path(frame.best_stem))
        assert {stem for stem, branch in branches.items() if branch.score is not None} <= set(frame.active_stems)
        faded += any(branch.score is None and branch.age for branch in branches.values())
    last = searched_branches(trace, utterance.decided, rows)
    assert [leaf_text(lexicon, stem) for stem in last if last[stem].winning and is_leaf(lexicon, stem)] == [
        "play music"
    ]
    assert faded
