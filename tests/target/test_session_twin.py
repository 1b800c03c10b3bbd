"""The core's session does what the Python's does, over random conversations."""

import random
import subprocess

import numpy as np
import pytest

from tests.designs import TALKING_OVEN as OVEN
from tests.devices import require
from vsrphone import Session
from vsrphone.audio.convert import Converter
from vsrphone.cli import main
from vsrphone.design.document import write_document

SENTENCES = [
    *("hello kitchen", "hello kitchen bake", "hello kitchen what time is it", "bake the bread", "pizza", "potatoes"),
    *("bake pizza for twenty no eighteen minutes", "bake for ten minutes", "twelve", "make it forty minutes"),
    *("pause the oven", "carry on", "switch it off", "it looks like rain again"),
    *("clean yourself", "yes please", "no thanks"),
    *("hello kitchen bake pizza for two hundred minutes", "bake pasta for ten minutes", "pizza never mind"),
]
ENDING = ["hello kitchen bake pizza for ten minutes", "pause the oven", "switch it off"]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    require("cc")
    folder = tmp_path_factory.mktemp("twin")
    write_document(folder / "oven.json", OVEN.entries, OVEN.plan)
    assert main(["export", "--vocab", str(folder / "oven.json"), str(folder / "c")]) == 0
    subprocess.run(["cc", "-O1", *(folder / "c").glob("*.c"), "-o", folder / "example"], check=True)
    return folder / "example"


def conversation(speak, dice):
    parts = []
    confirmed = ["hello kitchen clean yourself", dice.choice(["yes please", "no thanks"])]
    for text in [*confirmed, "hello kitchen", *dice.choices(SENTENCES, k=20), *ENDING]:
        samples, rate = speak(text, "rms")
        quiet_s = dice.choice([0, 0, 0, 0, 0, 0, dice.uniform(4.5, 6), dice.uniform(8, 10)])  # near the time-outs
        parts += [samples, np.resize(samples[: rate // 4], int(quiet_s * rate))]
    return Converter(rate).feed(np.concatenate(parts))


def as_printed(event):
    result = event.result
    if event.kind != "result":
        return [event.kind, event.text]
    slots = [f"{slot}={value}" for slot, value in result.values.items()]
    return [*filter(None, (result.text, result.action.partition("(")[0])), *slots] if result.accepted else []


def test_the_twins_give_the_same_events(speak, example):
    seen = set()
    for seed in range(6):
        samples, session = conversation(speak, random.Random(seed)), Session(OVEN)
        samples = samples[: len(samples) // 120 * 120]
        events = [event for event in session.feed(samples) + session.finish() if event.kind != "partial"]
        printed = subprocess.check_output([example, "-"], input=samples.tobytes(), stderr=subprocess.STDOUT)
        lines = [line.split("\t") for line in printed.decode().splitlines()]
        assert [{"accepted": line[3:], "rejected": []}.get(line[0], line) for line in lines] == [
            *map(as_printed, events)
        ]
        seen |= {event.action.partition("(")[0] or event.kind for event in events}
        seen |= {event.text for event in events if event.kind == "reply"}
    assert seen >= {"wake", "bake", "pause", "off", "question", "screen", "clean", "Cleaning", "Cancelled"}
