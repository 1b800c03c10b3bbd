"""Noises and rooms, measured back from the sound that they make."""

import json

import numpy as np
import pytest
import soundfile

from vsrphone.errors import AudioError
from vsrphone.evaluation.conditions import load_condition
from vsrphone.evaluation.noises import NOISES, load_noises
from vsrphone.evaluation.rooms import ROOMS, load_rooms

TONE = (0.05 * np.sin(np.arange(8000))).astype(np.float32)


def loudest_db(samples):
    return 10 * np.log10(np.convolve(samples.astype(float) ** 2, np.ones(1024), "valid").max())


@pytest.mark.parametrize("name", NOISES)
def test_a_noise_is_added_at_the_ratio_that_was_asked_for(name):
    noise = load_condition(name).apply(TONE, 7) - np.pad(TONE, (4000, 2400))
    assert loudest_db(TONE) - loudest_db(noise) == pytest.approx(7, abs=0.05)


def test_the_sound_depends_on_the_seed_and_on_nothing_that_went_before():
    first, second, other = (load_condition("fan", room="hall", seed=seed) for seed in (1, 1, 2))
    second.apply(2 * TONE, 5)
    assert np.array_equal(first.apply(TONE, 5), second.apply(TONE, 5))
    assert not np.allclose(first.apply(TONE, 5), other.apply(TONE, 5))


def test_rounding_in_the_resampler_does_not_change_the_noise():
    sound, condition = np.random.default_rng(0).normal(0, 0.05, 8000).astype(np.float32), load_condition("fan")
    assert np.allclose(condition.apply(sound, 5), condition.apply(np.nextafter(sound, 1), 5), atol=1e-5)


@pytest.mark.parametrize("samples", [np.zeros(0, np.float32), np.zeros(1, np.float32), np.ones(9, np.float32)])
def test_no_recording_is_too_short_or_too_loud(samples):
    assert np.all(np.abs(load_condition("car", room="car").apply(samples, -30)) <= 1)


@pytest.mark.parametrize("name", ROOMS)
def test_a_simulated_room_decays_as_stated(name):
    for response in load_rooms(name):
        left_db = 10 * np.log10(np.cumsum(response[:0:-1] ** 2)[::-1])  # Schroeder's integral, of the echo alone
        thirty_db_s = np.count_nonzero((left_db < left_db[0] - 5) & (left_db > left_db[0] - 35)) / 8000
        assert 2 * thirty_db_s == pytest.approx(ROOMS[name].reverberation_s, rel=0.15)
        assert -left_db[0] == pytest.approx(ROOMS[name].direct_db, abs=0.01)


@pytest.mark.parametrize("source", ["echo.wav", "rooms.jsonl"])
def test_a_measured_room_gives_its_echo_without_the_time_of_flight(tmp_path, source):
    response = np.zeros((24000, 2))
    response[[4800, 9600], 1] = 1e-5, 0.5e-5  # too quiet for 16 bits
    soundfile.write(tmp_path / "echo.wav", response, 48000, "FLOAT")
    (tmp_path / "rooms.jsonl").write_text(json.dumps({"audio_filepath": "echo.wav", "text": ""}))
    heard = load_condition(room=str(tmp_path / source)).apply(np.array([0.5], np.float32), None)
    direct = heard.argmax()
    assert direct < 24 and heard[[direct, direct + 800]] == pytest.approx([0.5, 0.25], abs=0.01)


def test_long_files_are_cut_or_refused(tmp_path, monkeypatch):
    soundfile.write(path := str(tmp_path / "long.wav"), np.resize(TONE, 11 * 8000), 8000)
    monkeypatch.setattr("vsrphone.evaluation.noises.MAX_NOISE_S", 2)
    assert list(map(len, load_noises(path))) == [16000]
    with pytest.raises(AudioError, match="10 s at most"):
        load_rooms(path)
