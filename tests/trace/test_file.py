"""Trace files. tests/gui/test_panels_fuzz.py spoils them behind a good checksum, and draws what loads."""

import dataclasses

import numpy as np
import pytest

from tests.traces import list_then_grammar
from vsrphone import container
from vsrphone.errors import FormatError, VsrError
from vsrphone.trace.file import KIND, load_trace, save_trace


@pytest.fixture
def path(tmp_path):
    save_trace(list_then_grammar()[0], tmp_path / "a.vsrt")
    return tmp_path / "a.vsrt"


def test_a_trace_comes_back_as_it_was_saved(path):
    trace, loaded = list_then_grammar()[0], load_trace(path)
    assert all(np.array_equal(trace.rows[name], loaded.rows[name]) for name in trace.rows.dtype.names)
    for before, after in zip(trace.searches, loaded.searches, strict=True):
        assert np.array_equal(before.stems, after.stems) and np.array_equal(before.scores, after.scores)
        assert np.array_equal(before.paths, after.paths)
        assert (before.nbest, before.setup.footprint) == (after.nbest, after.setup.footprint)
        assert all(map(np.array_equal, before.setup.lexicon.tree, after.setup.lexicon.tree))
    assert [each.result.words for each in loaded.utterances()] == [each.result.words for each in trace.utterances()]
    save_trace(loaded, path.with_name("b.vsrt"))
    assert path.with_name("b.vsrt").read_bytes() == path.read_bytes()


@pytest.mark.parametrize(
    "why", [{"refusal": "other word", "rival": "play magic"}, {"refusal": "out of range", "outside": (40, "16", "25")}]
)
def test_a_refusal_is_kept_with_its_reason(path, why):
    trace = load_trace(path)
    place = trace.utterances()[0].decided
    refused = dataclasses.replace(trace.searches[place].result, accepted=False, **why)
    trace.searches[place] = trace.searches[place]._replace(result=refused)
    save_trace(trace, path)
    assert load_trace(path).utterances()[0].result == refused


def test_contacts_numbers_stay_out_of_the_file(path):
    assert b"The Office" in path.read_bytes() and b"555-0100" not in path.read_bytes()


def test_a_cut_foreign_newer_or_missing_file_is_named_with_its_cause(path):
    good = path.read_bytes()
    newer = container.pack(container.Kind(KIND.tag, KIND.name, KIND.version + 1), {}, {})
    for content, cause in ((good[:-9], "cut off"), (b"RIFF" * 9, "not a vsrphone trace"), (newer, "newer vsrphone")):
        path.write_bytes(content)
        with pytest.raises(FormatError, match=f"a.vsrt: .*{cause}"):
            load_trace(path)
    with pytest.raises(FormatError, match="gone: No such file"):
        load_trace(path.with_name("gone"))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("stems", 1 << 20),
        ("paths", -1),
        ("path_shapes", 65),
        ("setup", 2),
        ("best_stem", 9999),
        ("lexicon0.links", 0),
        ("speech_probability", np.nan),
    ],
)
def test_an_index_out_of_range_is_refused(path, name, value):
    file = container.read(KIND, path)
    file.arrays[name][0] = value
    path.write_bytes(container.pack(KIND, file.meta, file.arrays))
    with pytest.raises(FormatError, match="damaged"):
        load_trace(path)


def test_a_place_that_cannot_be_written_is_named(path):
    with pytest.raises(VsrError, match=r"b\.vsrt: "):
        save_trace(list_then_grammar()[0], path / "b.vsrt")
