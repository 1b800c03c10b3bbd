"""The cheapest change that makes a design fit a board, found by hearing the same audio again with each in turn.

A change is the cheaper the fewer results it alters on that audio. Among those that alter equally many, the first in
the order of `_changes` is taken, which runs from those that cost no accuracy to those that cost most.
"""

import dataclasses
import difflib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from vsrphone.acoustic.model import Model, load_model, shipped_models
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.linear import laid_out
from vsrphone.errors import TargetError
from vsrphone.frontend.spectrum import SHIFT_SAMPLES
from vsrphone.profiling.counter import Counter
from vsrphone.profiling.verdict import MOST_BACKLOG_MS, Hardware, Verdict, judge, memory_margins
from vsrphone.recognizer import Recognizer
from vsrphone.result import Frame
from vsrphone.settings import Settings
from vsrphone.simulator.boards import counted_together
from vsrphone.target.accounts import layout_of
from vsrphone.target.image import core_settings
from vsrphone.target.product import Product

_LARGEST_FIRST = ("large", "standard", "classic")
# The defaults of these give the same results, or nearly so, for less.
_THRIFTY_DEFAULTS = ("frame_dropping", "lexicon", "emission", "beam")
_LEAST_ACTIVE_NODES = 24
_BLOCK_SAMPLES = 40 * SHIFT_SAMPLES  # how often a replay that is already too late is given up


class Sizing(NamedTuple):
    lexicon: Lexicon
    model: Model
    settings: Settings
    hardware: Hardware
    product: Product  # whose bytes count


class Advice(NamedTuple):
    changes: dict[str, Any]  # by the names of the flags: `model`, `mhz` and the fields of `Settings`
    verdict: Verdict
    altered_results: int
    results: int

    @property
    def flags(self) -> str:
        def flag(name: str, value: Any) -> str:
            name = name.replace("_", "-")
            return f"--{name}" if value is True else f"--{name} {value}"

        return " ".join(flag(*change) for change in self.changes.items())

    @property
    def effect(self) -> str:
        if not self.altered_results:
            return "alters no result on this audio"
        return f"alters {self.altered_results} of {max(self.results, self.altered_results)} results on this audio"


def _changed(design: Sizing, changes: dict[str, Any], models: dict[str, Model]) -> Sizing:
    lexicon, model, settings, hardware, product = design
    if "mhz" in changes:
        hardware = dataclasses.replace(hardware, board=hardware.board.at(changes["mhz"]))
    settings = dataclasses.replace(settings, **{name: changes[name] for name in changes.keys() - {"model", "mhz"}})
    return Sizing(lexicon, models.get(changes.get("model", ""), model), settings, hardware, product)


def _smaller_models(model: Model) -> dict[str, Model]:
    names = _LARGEST_FIRST[_LARGEST_FIRST.index(model.name) + 1 :] if model.name in _LARGEST_FIRST else ()
    models = {name: load_model(name) for name in names if name in shipped_models()}
    return {name: smaller for name, smaller in models.items() if smaller.phones == model.phones}


def _changes(design: Sizing, models: Sequence[str]) -> Iterator[dict[str, Any]]:
    lexicon, model, settings, hardware, _ = design
    free = {name: getattr(Settings(), name) for name in _THRIFTY_DEFAULTS}
    free["beam"] = min(free["beam"], settings.beam)
    free = {name: value for name, value in free.items() if value != getattr(settings, name)}
    if (hardware.board.rated_mhz or 0) > hardware.board.mhz:
        free = {"mhz": hardware.board.rated_mhz} | free
    yield from ({name: value} for name, value in free.items() if len(free) > 1)

    usual = dataclasses.replace(settings, **{name: free[name] for name in free.keys() - {"mhz"}})
    try:
        nodes = core_settings(usual, laid_out(lexicon, usual), model)["active_nodes"]
    except TargetError:
        nodes = usual.max_active
    held = {"frame_step": 2} if settings.frame_step == 1 else {}
    fewer = [{"max_active": nodes >> halvings} for halvings in range(1, 7) if nodes >> halvings >= _LEAST_ACTIVE_NODES]
    mild = [{}, held, *(each | more for each in fewer[:2] for more in ({}, held))]
    for steps in (mild, [each | held for each in fewer[2:]]):
        for smaller in [{}, *({"model": name} for name in models)]:
            yield from (free | smaller | step for step in steps)


def _heard(design: Sizing, clips: Sequence[np.ndarray], observer: Any = None) -> Iterator[list[str]]:
    """The accepted results, block by block."""
    recognizer = Recognizer(design.lexicon, design.model, design.settings, observer=observer)
    for clip in clips:
        for start in range(0, len(clip), _BLOCK_SAMPLES):
            yield [result.text for result in recognizer.feed(clip[start : start + _BLOCK_SAMPLES]) if result.accepted]
        yield [result.text for result in recognizer.finish() if result.accepted]


def _altered(before: list[str], after: list[str]) -> int:
    edits = difflib.SequenceMatcher(None, before, after, autojunk=False).get_opcodes()
    return sum(max(i2 - i1, j2 - j1) for kind, i1, i2, j1, j2 in edits if kind != "equal")


def _verdict_if_it_fits(design: Sizing, clips: Sequence[np.ndarray]) -> Verdict | None:
    _, model, settings, hardware, product = design
    timing, layout = hardware.board.timing, layout_of(product, model, settings)
    flash, ram = sum(layout.flash_bytes(timing.family).values()), sum(layout.ram_bytes().values())
    if not all(margin.fits for margin in memory_margins(hardware.board, flash, ram)):
        return None
    counter = Counter(model, counted_together(timing.family, [timing]))
    streams: list[list[int]] = []

    def count(frame: Frame) -> None:
        if not frame.index:
            streams.append([])
        counted = counter.count(frame)
        streams[-1].append(int(hardware.on_core(counted.clocks[counter.timings.index(timing)]).sum()))

    for _ in _heard(design, clips, count):
        if streams and 1000 * hardware.backlog_seconds(np.array(streams[-1])).max() > MOST_BACKLOG_MS:
            return None
    verdict = judge(hardware, list(map(np.array, streams)), flash, ram)
    return verdict if verdict.fits else None


def cheapest_change(
    design: Sizing, clips: Sequence[np.ndarray], is_wanted: Callable[[], bool] = lambda: True
) -> Advice | None:
    """None if no change makes it fit, or once the answer is no longer wanted. `clips` are int16 at 8 kHz."""
    models = _smaller_models(design.model)
    tried: list[dict[str, Any]] = [{}]
    before = [text for block in _heard(design, clips) for text in block]
    best: Advice | None = None
    for changes in _changes(design, list(models)):
        if not is_wanted():
            return None
        if changes in tried:
            continue
        tried.append(changes)
        changed = _changed(design, changes, models)
        altered = _altered(before, [text for block in _heard(changed, clips) for text in block])
        if best and altered >= best.altered_results:
            continue
        try:
            verdict = _verdict_if_it_fits(changed, clips)
        except TargetError:
            continue
        if verdict:
            best = Advice(changes, verdict, altered, len(before))
            if not altered:
                break
    return best
