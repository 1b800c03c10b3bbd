import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.fixed_point import float_features
from vsrphone.audio.convert import Converter
from vsrphone.frontend import cepstra, spectrum
from vsrphone.training.corpus import log_bands_of, mel_filters, power_spectra

SHAPE = np.full(24, -1500, np.int16)


def features(samples):
    return cepstra.features_of(spectrum.log_bands(samples), SHAPE, cepstra.fresh_state()).astype(int)


@pytest.fixture
def speech(speak):
    samples, rate = speak("call the office")
    return Converter(rate).feed(samples)


@given(st.integers(128, 2**62))
def test_the_logarithm_is_within_two_steps(value):
    assert abs(spectrum.log2_fixed(value) - 256 * np.log2(float(value))) <= 2


@pytest.mark.parametrize("amplitude", [30, 1000, 32767])
def test_bands_match_a_floating_point_transform(amplitude):
    samples = np.random.default_rng(0).integers(-amplitude, amplitude + 1, 4000).astype(np.int16)
    expected = log_bands_of(power_spectra(samples / 32768) @ mel_filters())
    assert np.abs(spectrum.log_bands(samples) - expected).max() <= 0.5 * spectrum.LOG_STEPS_PER_DB


def test_the_loudest_possible_signal_does_not_overflow():
    samples = np.resize(np.array([32767, -32768, 32767, -32768, 32767, -32768, -32768], np.int16), 2000)
    expected = log_bands_of(power_spectra(samples / 32768) @ mel_filters())
    assert np.abs(spectrum.log_bands(samples)[:, -1] - expected[:, -1]).max() <= 3


def test_features_match_the_floating_point_front_end(speech):
    assert np.abs(features(speech) - float_features(speech, SHAPE)).mean() < 0.7


def test_a_dc_offset_changes_nothing(speech):
    assert np.array_equal(features(speech + np.int16(3000)), features(speech))


def test_gain_hardly_reaches_the_features(speech):
    quiet = speech // 4 + np.random.default_rng(0).integers(-20, 21, len(speech), np.int16)
    assert np.abs(features(quiet * np.int16(4)) - features(quiet)).mean() < 0.7


def test_a_loud_onset_after_quiet_fits_the_bytes(speech):
    onset = np.concatenate([np.zeros(4000, np.int16), speech[2400:]])
    assert features(onset)[:, cepstra.ENERGY : cepstra.VAD_FIRST].max() < 127


def test_a_noise_that_starts_and_stays_sinks_back():
    noise = np.random.default_rng(0).normal(size=40_000) * np.repeat([10, 3000], [16_000, 24_000])
    energy = features(noise.astype(np.int16))[:, cepstra.ENERGY]
    assert energy[136:146].mean() > energy[100:130].mean() + 30
    assert abs(energy[-60:].mean() - energy[100:130].mean()) < 4
