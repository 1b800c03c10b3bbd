"""Where training begins: at a random network, or at a trained model's."""

import numpy as np
import pytest

from vsrphone.acoustic.model import load_model
from vsrphone.frontend.cepstra import FEATURES
from vsrphone.frontend.network import FOUR_BIT
from vsrphone.training.conversion import scorer_of
from vsrphone.training.discriminative import Learner
from vsrphone.training.examples import Example
from vsrphone.training.initial import initial_learner
from vsrphone.training.recipes import RECIPES


@pytest.mark.parametrize(("recipe", "goes_on"), [("standard", True), ("large", False)])
def test_only_a_network_that_goes_on_from_a_model_begins_with_sixteen_levels(recipe, goes_on):
    model, random = load_model("standard"), np.random.default_rng(0)
    trained = scorer_of(model)
    keys = np.arange(len(trained.unit_of_key), dtype=np.int32)[:: len(trained.unit_of_key) // 2000]
    sample = [Example(random.integers(-60, 60, (len(keys), FEATURES), np.int8), keys, "")]
    learner = initial_learner(RECIPES[recipe], sample, len(model.phones), random, trained, trained)
    mixing = [layer.weights for layer in learner.scorer.layers if layer.kind == FOUR_BIT]
    for weights in mixing:  # as a step of training leaves them
        weights += random.normal(0, 1e-4, weights.shape).astype(np.float32)
    as_run = [layer.weights for layer in learner.as_run().layers if layer.kind == FOUR_BIT]
    assert {len(set(weights[:, 0])) <= 16 for weights in as_run} == {goes_on}


@pytest.mark.parametrize("name", ["standard", "large"])
def test_rounding_leaves_a_trained_model_as_it_is(name):
    trained = scorer_of(load_model(name))
    as_run = Learner(trained, fixed_projection=False, rounding=True).as_run()
    for layer, rounded in zip(trained.layers, as_run.layers, strict=True):
        np.testing.assert_allclose(rounded.weights, layer.weights, rtol=1e-5)
