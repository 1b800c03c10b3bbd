"""Fixtures for all tests. No test touches the user's settings, screen or microphone."""

import functools
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import HealthCheck, settings

from tests.devices import VirtualMicrophone, VirtualScreen, require

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The trainer's tests are the longest. Run last, they would leave the other cores idle."""
    items.sort(key=lambda item: item.path.parent.name != "training")


@pytest.fixture(autouse=True)
def config_folder(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("config")
    monkeypatch.setenv("VSRPHONE_CONFIG", str(folder))
    return folder


@pytest.fixture(scope="session")
def speak(tmp_path_factory):
    """`speak(text, voice="slt")` gives float32 samples from flite, with faint room noise around them, and the rate."""
    require("flite")
    path = tmp_path_factory.mktemp("speech") / "phrase.wav"

    @functools.cache
    def synthesise(text, voice):
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", path], check=True)
        samples, rate = soundfile.read(path, dtype="float32")
        samples = np.pad(0.7 * samples, (int(0.3 * rate), int(0.6 * rate)))
        return samples + np.random.default_rng(0).normal(0, 3e-4, len(samples)).astype(np.float32), rate

    def speak(text, voice="slt"):
        samples, rate = synthesise(text, voice)
        return samples.copy(), rate

    return speak


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings beside the checkout, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "speech").is_dir():
        pytest.skip("needs the recordings in ../shared/speech")
    return folder


@pytest.fixture
def virtual_screen():
    """An X server, for a subprocess that is given `virtual_screen.environment`."""
    screen = VirtualScreen()
    yield screen
    screen.close()


@pytest.fixture
def virtual_microphone(monkeypatch):
    """The default input device of this process and its children; see `VirtualMicrophone`."""
    microphone = VirtualMicrophone()
    for name, value in microphone.environment.items():
        monkeypatch.setenv(name, value)
    yield microphone
    microphone.close()
