"""From a learner to a model in bytes, and from a model back to floating point, to align with, teach or train on.

A model fits the front end's arithmetic, so a change to that arithmetic needs a new version of the model file.
"""

import numpy as np

from vsrphone.acoustic.model import CONFIDENCE_INPUTS, Model
from vsrphone.frontend.cepstra import ENERGY, FEATURES
from vsrphone.frontend.network import DENSE, LAYER, Network
from vsrphone.frontend.projection import PAIR_LEAD_FRAMES, is_paired
from vsrphone.training import coding, quantisation
from vsrphone.training.batches import Batch
from vsrphone.training.bootstrap import Transcribed
from vsrphone.training.discriminative import Learner, Scorer


def scorer_of(model: Model) -> Scorer:
    network, paired = model.projection, is_paired(model.projection)
    first = int(network.layers["first_input"][0])
    inputs = slice(ENERGY, FEATURES) if paired else slice(first, first + network.inputs)
    return Scorer(
        quantisation.to_floats(network, coding.VECTOR_STEP),
        inputs,
        np.eye(inputs.stop - inputs.start, dtype=np.float32),
        model.delay_frames + PAIR_LEAD_FRAMES * paired,
        coding.from_sdchmm(model.hmm),
        (model.unit_base[:, :, None].astype(np.int64) + model.unit_offsets).ravel(),
    )


def model_of(
    learner: Learner, coded: coding.Coding, typical: Batch, data: Transcribed, vad: Network, silence_penalty: int = 0
) -> Model:
    """As yet without a name, penalties or a confidence. `typical` examples set the ranges of the network's bytes."""
    scorer, paired = learner.scorer, learner.scorer.stride == 2
    hmm, continuous = coding.to_sdchmm(scorer.mixtures, coded, silence_penalty, np.random.default_rng(0))
    values = learner.as_run().forward(typical.features, typical.ages)
    steps = np.full(values[-1].shape[1], coding.VECTOR_STEP)
    projection = quantisation.to_integers(scorer.plain_layers(), values, 0 if paired else scorer.inputs.start, 1, steps)
    units = scorer.unit_of_key.reshape(len(data.phones), 3, len(data.phones))
    base = units.min(axis=2)
    table = np.array([(DENSE, 0, CONFIDENCE_INPUTS, 1, 1, 1, 0, 0, 0)], LAYER)
    undecided = Network(table, np.zeros(CONFIDENCE_INPUTS, np.int8), np.zeros(1, np.int16), np.zeros(1, np.int16))
    return Model(
        name="",
        phones=data.phones,
        typical_shape=data.typical_shape,
        vad=vad,
        projection=projection,
        delay_frames=scorer.delay - PAIR_LEAD_FRAMES * paired,
        hmm=hmm,
        unit_base=base.astype(np.uint16),
        unit_offsets=(units - base[:, :, None]).astype(np.uint8),
        loop_penalty=0,
        skip_penalty=0,
        confidence=undecided,
        word_confidence=undecided,
        # A network goes on adapting to the coded means, which leaves the uncoded ones behind.
        continuous=continuous if learner.fixed_projection else None,
    )
