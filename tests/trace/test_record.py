"""What a trace keeps of a live recogniser, and the load that is worked out from it."""

import dataclasses

import numpy as np
import pytest

from tests.traces import WORDS, clip, list_then_grammar
from vsrphone.profiling.count import timing_number
from vsrphone.profiling.counter import Counter
from vsrphone.profiling.verdict import Hardware
from vsrphone.recognizer import Recognizer
from vsrphone.simulator.boards import ARM9_TIMINGS, DEFAULT_BOARD, load_board
from vsrphone.simulator.cores import CORES, STAGES
from vsrphone.trace.load import backlog_seconds, load_of
from vsrphone.trace.record import MINUTE_FRAMES, ROW, Setup, Trace


def frames_of(samples):
    frames = []
    recognizer = Recognizer(WORDS, observer=frames.append)
    recognizer.feed(samples)
    return frames, Setup(recognizer.lexicon, recognizer.settings, recognizer.model.name, recognizer.model)


def test_it_holds_the_audio_and_the_results():
    trace, results = list_then_grammar()
    assert np.array_equal(trace.audio(), np.concatenate([clip("play music"), clip("call the office")]))
    assert [each.result for each in trace.utterances()] == results
    assert [result.text for result in results] == ["play music", "call The Office"]
    first, second = trace.utterances()
    lead = trace.surroundings(second).start
    assert [trace.utterance_at(place) for place in (-1, first.start, lead - 1, lead)] == [
        None,
        first,
        first,
        second,
    ]


def test_a_copy_takes_the_counts_that_come_later():
    trace = list_then_grammar()[0]
    copy, later = trace.minute_before(100), Trace(trace.rows[30:].copy(), trace.searches[30:])
    copy.rows["counted"][20:], copy.rows["clocks"][20:], later.forgotten = 0, 0, 30
    assert copy.take_counts(later) and not copy.take_counts(later) and not copy.rows["counted"][20:30].any()
    assert np.array_equal(copy.rows["clocks"][30:], trace.rows["clocks"][30:100])


def test_each_count_lands_on_its_own_frame():
    frames, setup = frames_of(clip("play music"))
    counter = Counter(setup.model)
    expected = [counter.count(frame).clocks for frame in frames]
    assert np.array_equal(list_then_grammar()[0].rows["clocks"][: len(frames)], expected)


def test_the_spectrum_shows_a_tone_at_its_frequency_and_level_however_the_frames_arrive():
    frames, setup = frames_of(np.round(3277 * np.sin(2 * np.pi * 1000 * np.arange(2400) / 8000)).astype(np.int16))
    whole, piecemeal = Trace(), Trace()
    whole.extend(frames, [setup] * len(frames))
    for frame in frames:
        piecemeal.extend([frame], [setup])
    assert np.array_equal(whole.rows["spectrum"], piecemeal.rows["spectrum"])
    spectrum = whole.rows["spectrum"][-1]
    assert spectrum.argmax() == 1000 / 8000 * 256 and spectrum.max() == pytest.approx(255 * (1 - 20 / 96), abs=1)


def test_a_live_trace_keeps_the_last_minute_and_a_paused_copy_stands_still():
    frames, setup = frames_of(np.zeros(120, np.int16))
    trace, paused = Trace(), None
    for first in range(0, 3 * MINUTE_FRAMES, 400):
        trace.extend([dataclasses.replace(frames[0], index=first + n) for n in range(400)], [setup] * 400)
        trace.forget()
        paused = paused or trace.minute_before(len(trace))
        assert min(first, MINUTE_FRAMES) <= len(trace) < 1.25 * MINUTE_FRAMES
        assert trace.rows["index"].tolist() == list(range(trace.forgotten, first + 400))
    assert paused.rows["index"].tolist() == list(range(400))


def test_load_and_backlog_match_a_sum_on_paper():
    rows = np.zeros(4, ROW)
    rows["counted"][:3], rows["timings"] = 1, list(map(timing_number, ARM9_TIMINGS))
    clocks = rows["clocks"][:, CORES.index("arm920t")]
    clocks[:3, STAGES.index("frontend")] = 150_000  # 10 MHz
    clocks[0, STAGES.index("search")] = 900_000  # 60 MHz
    load = load_of(rows, Hardware())
    assert (load.mean_mhz, load.peak_mhz) == pytest.approx((30, 70))
    assert load_of(rows, Hardware(dsp=True)).mean_mhz == pytest.approx(20)
    # With 30 MHz left, the frames take 35, 5, 5 and 0 ms, and each has 15.
    late = backlog_seconds(rows, Hardware(DEFAULT_BOARD.at(50), other_mhz=20))
    assert late == pytest.approx([0.020, 0.010, 0, 0], abs=1e-9)
    assert load_of(rows[3:], Hardware()) is None and load_of(rows, Hardware(load_board("rp2040"))) is None
