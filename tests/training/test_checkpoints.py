"""What a work folder keeps between runs."""

import pickle

import numpy as np
import pytest

from vsrphone import container, load_model
from vsrphone.errors import FormatError
from vsrphone.training import checkpoints
from vsrphone.training.conversion import scorer_of
from vsrphone.training.discriminative import Learner


def take_step(learner, seed):
    random = np.random.default_rng(seed)
    gradients = [random.standard_normal(parameter.shape, np.float32) for parameter in learner.optimiser.parameters]
    learner.step(iter([(gradients, np.ones(3))]), 0.01)


def test_a_restored_learner_takes_the_same_next_step_as_the_one_that_was_saved(tmp_path):
    learner = Learner(scorer_of(load_model("standard")), fixed_projection=False)
    take_step(learner, 1)
    checkpoints.save(tmp_path / "kept", learner)
    restored, before = checkpoints.load(tmp_path / "kept"), learner.scorer.layers[2].weights.copy()
    for each in learner, restored:
        take_step(each, 2)
    assert not np.array_equal(restored.scorer.layers[2].weights, before)
    for own, other in zip(learner.scorer.layers, restored.scorer.layers, strict=True):
        assert np.array_equal(own.weights, other.weights)
    assert np.array_equal(learner.scorer.mixtures.slopes, restored.scorer.mixtures.slopes)


def test_plain_values_keep_their_types(tmp_path):
    value = {3: ("array", None, [1.5, True]), "rows": slice(2, 7)}
    checkpoints.save(tmp_path / "kept", value)
    assert checkpoints.load(tmp_path / "kept") == value


@pytest.mark.parametrize(
    "content",
    [
        pickle.dumps({"step": 1}),
        container.pack(checkpoints.KIND, {"value": ["Path", "somewhere"]}, {}),
        container.pack(checkpoints.KIND, {"value": ["array", "0"]}, {}),
        container.pack(checkpoints.KIND, {"value": ["array", "0"]}, {"0": np.zeros(9)})[:-1],
    ],
    ids=["a pickle", "an unknown class", "a missing array", "cut off"],
)
def test_anything_else_is_refused_by_its_name(content, tmp_path):
    (tmp_path / "kept").write_bytes(content)
    with pytest.raises(FormatError, match="kept: "):
        checkpoints.load(tmp_path / "kept")
