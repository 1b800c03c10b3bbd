"""The measuring instruments, on signals and results whose figures are known."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks import accuracy
from vsrphone.evaluation.scoring import Recording, Trial, calibration, error_rates, latency_s
from vsrphone.evaluation.signals import room_sound, speech_span
from vsrphone.paths import RESOURCES


def burst(start_s, end_s):
    samples = np.random.default_rng(0).normal(0, 1e-3, 16000)
    samples[int(8000 * start_s) : int(8000 * end_s)] *= 200
    return samples


def result(text, confidence=1.0, accepted=True, then=()):
    nbest = [SimpleNamespace(text=each) for each in (text, *then)]
    return SimpleNamespace(text=text, confidence=confidence, accepted=accepted, nbest=nbest)


def test_a_burst_is_found_and_a_later_click_is_not_part_of_it():
    samples = burst(0.4, 0.9)
    samples[14000] = 0.3
    assert speech_span(samples) == pytest.approx((0.4, 0.9), abs=0.011)
    assert speech_span(burst(0, 0)) is None


def test_room_sound_has_the_level_of_the_pauses():
    assert room_sound(burst(0.4, 0.9), 2, np.random.default_rng(0)).std() == pytest.approx(1e-3, rel=0.15)


def test_latency_counts_from_the_end_of_the_sound_and_past_the_end_of_the_clip():
    fed = []
    late = SimpleNamespace(feed=lambda block: fed.extend(block) or [result("go")] * (len(fed) >= 18000), finish=list)
    assert latency_s(late, Recording("go", burst(1.4, 1.9))) == pytest.approx(0.35, abs=0.011)


def test_insertions_deletions_and_rejections_count_as_errors():
    outcomes = [[result("Go")], [result("go", accepted=False)], [result("no", then=["go"])], [], 2 * [result("go")]]
    figures = error_rates([*(Trial("go", results) for results in outcomes), Trial("", [])])
    assert figures == {"clips": 5, "error": 60, "error_top5": 40, "error_with_rejection": 80}


def test_calibration_compares_confidence_with_the_share_that_is_right():
    trials = 9 * [Trial("go", [result("go", 0.9)])] + [Trial("", [result("go", 0.9)]), Trial("go", [result("no", 0.1)])]
    rows = [(band["results"], band["confidence"], band["right"]) for band in calibration(trials)]
    assert rows == [(1, 0.1, 0), (10, 0.9, 0.9)]


def test_the_benchmark_sees_commands_in_what_it_is_told_is_talk(capsys):
    clips = str(RESOURCES / "clips/clips.jsonl")
    accuracy.main(["--commands", clips, "--talk", clips, "--every", "3"])
    figures = {row["figure"]: row for row in map(json.loads, capsys.readouterr().out.splitlines())}
    assert figures["one_stream"]["error"] < 50
    assert "play music" in figures["talk"]["as"]
