import numpy as np
import pytest
import soxr

from vsrphone.acoustic.model import load_model
from vsrphone.compiler.confusion import units_of
from vsrphone.errors import AudioError
from vsrphone.language.pronouncer import default_pronouncer
from vsrphone.search.spoken_phones import EDIT_COST, follow_guide, pronunciations_heard


@pytest.fixture(scope="module")
def model():
    return load_model()


def perfect_scores(phones, model):
    """Two frames of each unit, which scores 0 where all others score badly."""
    units = units_of(default_pronouncer().parse(phones).replace(b"\xff", b"") + b"\0", model).repeat(2)
    scores = np.full((len(units), model.units), 1000, np.int16)
    scores[np.arange(len(units)), units] = 0
    return scores


@pytest.mark.parametrize(
    ("guide", "edits"),
    [
        ("K AO L | HH OW M", 0),
        ("K IY L | HH OW M", 1),
        ("K AO | HH OW M", 1),
        ("S K AO L | HH OW M", 1),
        ("K AO L | HH OW M Z", 1),
        ("T AO L | HH OW L M", 2),
    ],
)
def test_the_voice_overrules_the_guide_at_a_cost_for_each_edit(model, guide, edits):
    pronouncer = default_pronouncer()
    score, phones = follow_guide(perfect_scores("K AO L HH OW M", model), pronouncer.parse(guide), model)
    assert (pronouncer.spell(phones), score) == ("K AO L | HH OW M", edits * EDIT_COST)


def test_without_a_guide_the_loop_is_free(model):
    assert (
        default_pronouncer().spell(follow_guide(perfect_scores("IY V AA N", model), b"", model).phones) == "IY V AA N"
    )


def test_saying_a_word_picks_between_its_readings(model, speak):
    for said, vowel in [("reed", "IY"), ("red", "EH")]:
        samples, rate = speak(said, "rms")
        best = pronunciations_heard(soxr.resample(samples, rate, 8000), "read", model)[0]
        assert vowel in best.split()


@pytest.mark.parametrize(("seconds", "cause"), [(0, "no speech"), (1, "no speech"), (11, "longer than")])
def test_a_recording_without_a_word_is_refused(model, seconds, cause):
    with pytest.raises(AudioError, match=cause):
        pronunciations_heard(np.zeros(8000 * seconds, np.int16), "read", model)
