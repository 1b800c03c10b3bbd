"""`vsrphone adapt`, from the English model to a made-up language that sounds nothing like its spelling."""

import numpy as np
import pytest

from tests.hummed_language import UNSEEN, say, write_language
from vsrphone import Pronouncer, Recognizer, Settings, compile_lexicon, load_model
from vsrphone.cli import main
from vsrphone.training.transplant import transplant


@pytest.fixture
def language(tmp_path):
    return write_language(tmp_path)


def adapt(language, *more):
    options = ["--dictionary", language / "words.tsv", "--frames", 1_000_000, "-o", language / "hummed.vsrm", *more]
    return main(map(str, ["adapt", language / "clips.jsonl", *options]))


def test_the_adapted_model_hears_unseen_words_that_the_english_units_do_not(language):
    assert adapt(language) == 0
    pronouncer = Pronouncer.from_file(language / "hummed.vsrd")

    def heard(model):
        recognizer = Recognizer(compile_lexicon(UNSEEN, pronouncer), model, Settings(reject=False))
        random = np.random.default_rng(1)
        return [result.text for word in UNSEEN for result in recognizer.feed(say(word, random)) + recognizer.finish()]

    assert heard(language / "hummed.vsrm") == UNSEEN
    assert heard(transplant(load_model(), pronouncer.phones, pronouncer.phones).model) != UNSEEN


def test_a_model_without_a_network_is_refused_in_one_line(language, capsys):
    assert adapt(language, "--start-from", "classic") == 1
    assert "vsrphone: adapting starts from an English model of the kind of" in capsys.readouterr().err
