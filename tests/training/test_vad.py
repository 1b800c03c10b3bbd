"""What the voice activity detector is trained to care about."""

import numpy as np
import pytest

from vsrphone.training.examples import Example
from vsrphone.training.vad import frame_weights


def example(sway_db, *runs):
    """Silence and speech in turn, for so many frames each."""
    keys = np.repeat(np.arange(len(runs)) % 2, runs)
    return Example(np.zeros((len(keys), 50), np.int8), keys, "", sway_db=sway_db)


@pytest.mark.parametrize(("sway_db", "noise"), [(1, 1.0), (6, 0.1)])
def test_onsets_count_most_and_frames_that_the_gate_keeps_anyway_least(sway_db, noise):
    weights = frame_weights(example(sway_db, 40, 20, 5, 10, 30, 4))
    onset, later, kept = 2.0, 0.3, 0.05
    expected = [(kept, 16), (noise, 22), (kept, 2), (onset, 15), (later, 5), (kept, 5), (later, 10)]
    expected += [(kept, 12), (noise, 16), (kept, 2), (onset, 4)]
    assert weights.tolist() == [weight for weight, frames in expected for _ in range(frames)]
