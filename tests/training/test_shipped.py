"""The command that makes the shipped models, on the few clips of the tour."""

import shutil

import numpy as np
import pytest
import soundfile

from vsrphone import Recognizer, Settings, load_model
from vsrphone.paths import RESOURCES
from vsrphone.training.shipped import main


def make(tmp_path, *options):
    main([*map(str, [RESOURCES / "clips", "--work", tmp_path / "work", "--output", tmp_path / "made", *options])])
    return {path.stem: load_model(path) for path in (tmp_path / "made").iterdir()}


def changed_parts(model):
    shipped = load_model(model.name).arrays()
    return {
        name.split(".")[0] for name, array in model.arrays().items() if not np.array_equal(array, shipped.get(name))
    }


def test_a_refit_changes_the_confidences_and_nothing_else(tmp_path):
    (model,) = make(tmp_path, "--only", "classic", "--refit").values()
    assert model.name == "classic"
    assert changed_parts(model) == {"confidence", "word_confidence"}


def test_networks_that_train_on_keep_their_vad_and_units_and_still_hear(tmp_path):
    made = make(tmp_path, "--only", "networks", "--onward", "--frames", "1")
    assert made.keys() == {"large", "standard"}
    samples, _ = soundfile.read(RESOURCES / "clips" / "play-music.flac")
    for model in made.values():
        assert changed_parts(model) == {"projection", "hmm", "confidence", "word_confidence"}
        recognizer = Recognizer(["play music", "pause music", "play news"], model, Settings(reject=False))
        assert [result.text for result in recognizer.feed(samples) + recognizer.finish()] == ["play music"]


def test_a_missing_language_is_named_before_any_training(tmp_path, capsys):
    shutil.copytree(RESOURCES / "clips", tmp_path / "speech", ignore=shutil.ignore_patterns("de"))
    with pytest.raises(SystemExit):
        main([str(tmp_path / "speech"), "--work", str(tmp_path / "work"), "--output", str(tmp_path / "made")])
    assert "de: holds no manifests" in capsys.readouterr().err
    assert not (tmp_path / "work").exists()
