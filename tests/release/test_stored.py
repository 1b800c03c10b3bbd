"""The models and traces that earlier releases stored still open, and still hear what they heard."""

from pathlib import Path

import pytest

from vsrphone import Attention, Recognizer, load_model
from vsrphone.trace.file import load_trace, save_trace
from vsrphone.trace.record import Setup
from vsrphone.trace.replay import replay, take_at

DATA = Path(__file__).parent.parent / "data"


@pytest.mark.parametrize("name", ["9cad8fa/standard", "9cad8fa/classic", "38bf8f6/standard"])
def test_a_model_obeys_a_command_and_refuses_talk(speak, tmp_path, name):
    load_model(DATA / f"{name}.vsrm").save(tmp_path / "again.vsrm")
    for path in (DATA / f"{name}.vsrm", tmp_path / "again.vsrm"):
        heard = []
        for text in ("play some music", "the weather is lovely today"):
            samples, rate = speak(text, "rms")
            recognizer = Recognizer(["play [some] music", "hang up", "volume up"], path, sample_rate=rate)
            heard += [result.text for result in recognizer.feed(samples) + recognizer.finish() if result.accepted]
        assert heard == ["play some music"]


@pytest.mark.parametrize(
    ("release", "which", "text", "attention"),
    [
        ("9cad8fa", 0, "play music", Attention.ATTENTIVE),
        ("9cad8fa", 1, "call the office", Attention.ATTENTIVE),
        ("38bf8f6", 0, "hello phone call The Office", Attention.ASLEEP),
    ],
)
def test_a_trace_replays_to_what_it_heard(tmp_path, release, which, text, attention):
    save_trace(load_trace(DATA / release / "trace.vsrt"), tmp_path / "again.vsrt")
    for trace in map(load_trace, (DATA / release / "trace.vsrt", tmp_path / "again.vsrt")):
        utterance = trace.utterances()[which]
        take = take_at(trace, utterance.decided)
        listening = Setup(take.setup.lexicon, take.setup.settings, "standard", load_model("standard"))
        again = replay(take, listening).trace
        (result,) = (each.result for each in again.utterances())
        assert (utterance.result.text, result.text, result.accepted) == (text, text, True)
        assert take.setup.attention is attention and trace.rows["counted"].all() and again.rows["counted"].all()
