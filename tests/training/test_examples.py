"""The examples of training, made from a plain hiss and a hum."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from vsrphone.frontend.cepstra import ENERGY, VAD_CEPSTRA, VAD_FIRST
from vsrphone.frontend.spectrum import BANDS, SHIFT_SAMPLES
from vsrphone.training.cuts import Cut, shortened
from vsrphone.training.examples import Examples
from vsrphone.training.recipes import Mix

LEAD, SPOKEN = 18, 30


def hum(*_):
    keys = np.repeat(np.int32([0, 200, 0]), [LEAD, SPOKEN, 10])
    samples = np.sin(np.arange(len(keys) * SHIFT_SAMPLES) * 0.2) * (keys > 0).repeat(SHIFT_SAMPLES)
    return Cut(samples.astype(np.float32), np.arange(len(keys), dtype=np.float64), keys, "hum")


def examples(noisy=1, kinds=(1, 0, 0, 0), **shares):
    random = np.random.default_rng(1)
    hiss = [random.standard_normal(1 << 16, np.float32)]
    mix = Mix(kinds, noisy, reverberant=0, trimmed=0, joined=0, **shares)
    cutter = SimpleNamespace(has_kind=[True] * 3, cut=hum)
    surroundings = SimpleNamespace(noises=hiss, talkers=hiss, events=[hiss[0][:4096]])
    return Examples(cutter, surroundings, np.zeros(BANDS, np.int16), mix), random


@pytest.mark.parametrize(("risen", "lowest_db", "highest_db"), [(0, 0, 3), (1, 6, 24)])
def test_only_a_hiss_that_has_just_risen_stands_above_the_tracked_noise(risen, lowest_db, highest_db):
    source, random = examples(risen=risen)
    pauses = [one.features[8 : LEAD - 2] for one in itertools.islice(source.stream(random, whole=True), 40)]
    over_noise_db = (np.mean(pauses, axis=(0, 1))[VAD_FIRST + 1 + VAD_CEPSTRA :].mean() + 32) / 4 * 0.376
    assert lowest_db <= over_noise_db < highest_db


def test_a_risen_hiss_is_kept_whole_and_labelled_as_silence():
    source, random = examples(risen=1)
    assert {int((one.keys > 0).argmax()) for one in itertools.islice(source.stream(random), 20)} == {LEAD}


@pytest.mark.parametrize(("noisy", "whole", "cut_into"), [(1, False, True), (0, False, False), (1, True, False)])
def test_the_gate_opens_inside_the_speech_only_in_a_loud_noise(noisy, whole, cut_into):
    source, random = examples(noisy, late=1)
    made = list(itertools.islice(source.stream(random, whole), 30))
    assert all(len(one.keys) == len(one.features) for one in made)
    assert any(one.keys[0] and np.count_nonzero(one.keys) < SPOKEN for one in made) == cut_into


@pytest.mark.parametrize("whole", [False, True])
def test_a_sudden_sound_is_silence_and_comes_right_after_the_gate_opens(whole):
    source, random = examples(kinds=(0, 0, 0, 1), sudden=1)
    made = list(itertools.islice(source.stream(random, whole), 30))
    onsets = [np.diff(one.features[:, ENERGY].astype(int)).argmax() for one in made]
    assert not any(one.keys.any() for one in made)
    assert (max(onsets) > 10) == whole


@pytest.mark.parametrize("both_ends", [False, True])
def test_shortened_speech_keeps_every_segment_in_its_order(both_ends):
    keys, random = np.repeat(np.arange(1, 11), 4), np.random.default_rng(0)
    made = [shortened(keys, random, both_ends) for _ in range(40)]
    for kept, labels in made:
        assert len(labels) == len(keys[kept])
        assert [key for key, _ in itertools.groupby(labels)] == list(range(1, 11))
    assert any(kept.start for kept, _ in made)
    assert any(kept.stop < len(keys) for kept, _ in made) == both_ends
