import contextlib
import json
import tracemalloc

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from vsrphone.audio.files import read_audio
from vsrphone.audio.manifest import Clip, load_clips, load_clips_or_faults, read_manifest
from vsrphone.errors import AudioError

LINE = '{"audio_filepath": "é.wav", "text": " call  home ", "offset": 1, "duration": 0.5, "speaker": 7}'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_manifest_as_editors_save_it(tmp_path, encoding):
    (tmp_path / "set.jsonl").write_bytes(f"{LINE}\r\n\r\n{LINE}".encode(encoding))
    assert read_manifest(tmp_path / "set.jsonl") == 2 * [Clip(tmp_path / "é.wav", 1, 0.5, "call home", "7")]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a.wav,yes", "not a JSON object"),
        ("[" * 100_000, "not a JSON object"),
        ('{"audio_filepath": "a.wav"}', '"text" is missing'),
        ('{"audio_filepath": "a.wav", "text": "", "offset": -1}', '"offset" must be'),
        ('{"audio_filepath": "a.wav", "text": "", "duration": NaN}', '"duration" must be'),
    ],
    ids=range(5),
)
def test_a_mistake_is_named_with_its_line(tmp_path, line, cause):
    (tmp_path / "set.jsonl").write_text(f"{LINE}\n{line}\n", encoding="utf-8")
    with pytest.raises(AudioError, match=f"set.jsonl, line 2: {cause}"):
        read_manifest(tmp_path / "set.jsonl")


@given(
    st.fixed_dictionaries(
        dict.fromkeys(
            ["audio_filepath", "text", "offset", "duration"], st.none() | st.text() | st.floats() | st.integers()
        )
    )
)
def test_any_fields_give_a_clip_or_an_audio_error(tmp_path, fields):
    (tmp_path / "set.jsonl").write_text(json.dumps(fields))
    with contextlib.suppress(AudioError):
        (clip,) = read_manifest(tmp_path / "set.jsonl")
        assert clip.offset >= 0 and isinstance(clip.text, str)


def test_clips_are_the_slices_that_they_name(tmp_path):
    samples = np.linspace(-0.5, 0.5, 16000, dtype=np.float32)
    soundfile.write(tmp_path / "a.wav", np.column_stack([0 * samples, samples]), 8000, "FLOAT")
    (_, middle, rate), (_, rest, _) = load_clips([Clip(tmp_path / "a.wav", 0.5, 0.25), Clip(tmp_path / "a.wav", 1.5)])
    assert rate == 8000
    assert np.array_equal(middle, samples[4000:6000]) and np.array_equal(rest, samples[12000:])
    with pytest.raises(AudioError, match="past the end"):
        list(load_clips([Clip(tmp_path / "a.wav", 1.5, 1.0)]))


@pytest.mark.parametrize(
    "text",
    [
        '{"audio_filepath": "sub/é.wav", "offset": 1, "duration": 0.5, "label": "call home"}',
        '{"audio_filepath": "sub/é.wav", "offset": 1, "duration": 0.5, "label": "speech", "text": "call home"}',
        '{"Audio_Filepath": "sub\\\\é.wav", "offset": "1", "duration": "0.5", "text": "call home"}',
        '{"audio": {"path": "sub/e\\u0301.wav"}, "start": 1, "end": 1.5, "sentence": "call home"}',
        '# mine\n[\n {\n  "file_name": "sub/é.wav",\n  "offset": 1, "duration": 0.5, "transcript": "call home"\n },\n]',
        'wav_filename,offset,duration,transcript\nsub/é.wav,1,0.5,"call home"\n,,,\n',
        "My clips\n\nFile name;Offset;Duration;Text\nsub/é.wav;1;0,5;call home",
        "path\tstart\tend\tsentence\nsub/é.wav\t1\t1.5E+00\tcall home\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_manifest_as_other_tools_write_it(tmp_path, text, encoding):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/é.wav").touch()
    (tmp_path / "set").write_text(text, encoding=encoding)
    assert read_manifest(tmp_path / "set") == [Clip(tmp_path / "sub/é.wav", 1, 0.5, "call home")]


@pytest.mark.parametrize("duration", [0, 0.0, -1, None, ""])
def test_an_unknown_duration_runs_to_the_end(tmp_path, duration):
    (tmp_path / "set").write_text(json.dumps({"audio_filepath": "a.wav", "duration": duration, "text": ""}))
    assert read_manifest(tmp_path / "set") == [Clip(tmp_path / "a.wav")]


def test_a_quotation_mark_in_a_tab_separated_table_swallows_no_row(tmp_path):
    (tmp_path / "set").write_text('path\tsentence\na.mp3\t"Go, he said\nb.mp3\tno"\n')
    assert [clip.text for clip in read_manifest(tmp_path / "set")] == ['"Go, he said', 'no"']


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("path,text\na.wav,yes, please", "line 2: more cells"),
        ('path,text\na.wav,"yes\nb.wav,no', "line 3: the table is malformed"),
        ("path;duration;text\na.wav;1,250;yes", 'line 2: "duration" must be'),
        ('\n{"path": "C:\\Users\\a.wav", "text": ""}', "line 2: .*write each"),
        ('{"path": "a.wav", "label": 3}', 'line 1: "text" is missing'),
        ('{"path": "a.wav", "text": "", "start": 2, "end": 1}', "line 1: the clip ends at 1 s"),
        ('[{"path": "a.wav", "text": ""},', "line 1: .*cut off"),
    ],
)
def test_what_is_ambiguous_is_not_guessed(tmp_path, text, cause):
    (tmp_path / "set").write_text(text)
    with pytest.raises(AudioError, match=cause):
        read_manifest(tmp_path / "set")


@pytest.fixture(scope="module")
def opus(tmp_path_factory):
    path = tmp_path_factory.mktemp("opus") / "a.opus"
    soundfile.write(path, np.random.default_rng(0).normal(0, 0.1, 160_000), 16000, "OPUS", format="OGG")
    return path, read_audio(path)[0][:, 0]


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 90), st.none() | st.integers(1, 10)), min_size=1, max_size=6))
def test_clips_in_any_order_are_the_slices_of_one_pass(opus, tenths):
    path, whole = opus
    clips = [Clip(path, start / 10, length and length / 10) for start, length in tenths]
    loaded = list(load_clips(clips))
    assert [clip for clip, _, _ in loaded] == clips
    for (start, length), (_, samples, _) in zip(tenths, loaded, strict=True):
        assert np.array_equal(samples, whole[4800 * start : length and 4800 * (start + length)])


@pytest.mark.parametrize("order", [1, -1])
def test_only_a_clip_of_a_long_recording_is_held_in_memory(tmp_path, order):
    soundfile.write(tmp_path / "a.wav", np.zeros(600 * 8000, np.int16), 8000)
    clips = [Clip(tmp_path / "a.wav", offset, 2) for offset in range(0, 600, 3)][::order]
    tracemalloc.start()
    lengths = [len(samples) for _, samples, _ in load_clips(clips)]
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert lengths == 200 * [16000] and peak_bytes < 600 * 8000 * 4 / 8


def test_damage_costs_only_the_clips_that_it_touches(tmp_path, opus):
    pages = opus[0].read_bytes().split(b"OggS")
    del pages[6]  # from 3 to 4 s
    (tmp_path / "a.opus").write_bytes(b"OggS".join(pages)[:-100])
    clips = [Clip(tmp_path / "a.opus", offset, 1) for offset in (1, 3.2, 6, 9)]
    before, within, after, last = load_clips_or_faults(clips)
    assert (before[0], after[0]) == (clips[0], clips[2])
    assert "damaged at" in str(within) and "cut off" in str(last)
