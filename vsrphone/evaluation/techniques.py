"""What each technique buys: errors from the Python recogniser, clocks and bytes from the C core."""

import dataclasses
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from vsrphone.acoustic.model import Model
from vsrphone.acoustic.recoding import recode
from vsrphone.errors import TargetError
from vsrphone.evaluation.codings import THESIS_CODINGS, compare
from vsrphone.evaluation.published import LIST_KILOBYTES, PAPER_ENTRIES
from vsrphone.evaluation.scoring import Recording, spread
from vsrphone.evaluation.signals import loud_power
from vsrphone.evaluation.task import Task
from vsrphone.settings import NO_PRUNING, Settings
from vsrphone.simulator.cores import CORES
from vsrphone.target.image import MAX_ACTIVE_NODES

NOISE_SNR_DB = 10
SEARCH_ENTRIES = 1500
SIZES_COUNT_MORE = 3  # times as many clips: the switches are compared on the same few, but these figures stand alone
_GAUSSIAN_PARTS = ("codebook", "indices", "means", "penalties", "clusters")

Row = dict[str, Any]


class Switch(NamedTuple):
    name: str
    changes: dict[str, Any]  # to the default settings
    published: str = ""
    noisy: bool = False


_CDHMM = {"emission": "cdhmm"}
EMISSION_SWITCHES = (
    Switch("SDCHMM (default)", {}, "8.2 MHz, 12,080 B"),
    Switch("+ early abort", {"early_abort": True}),
    Switch("+ nearest clusters", {"selection": "nearest"}),
    Switch("+ clusters within threshold", {"selection": "threshold"}),
    Switch("+ VQ preselection", {"selection": "vq"}, "no gain at 1,200 Gaussians"),
    Switch("+ frame step 2", {"frame_step": 2}, "50% less work"),
    Switch("+ 6 features masked", {"masked_features": 6}),
    Switch("+ accelerator (modelled)", {"accelerator": True}, "67% less time in all"),
    Switch("CDHMM", _CDHMM, "28.9 MHz, 31,200 B"),
    Switch("+ early abort", _CDHMM | {"early_abort": True}, "sorting: 14 to 25% fewer terms"),
    Switch("+ nearest clusters", _CDHMM | {"selection": "nearest"}, "66% less work, 4% more errors"),
    Switch("+ nearest, frame step 2", _CDHMM | {"selection": "nearest", "frame_step": 2}, "75% less, 4% more"),
    Switch("+ nearest, 6 masked", _CDHMM | {"selection": "nearest", "masked_features": 6}, "68% less, 3.5% more"),
)
SEARCH_SWITCHES = (
    Switch("default", {}, "14.9 MHz, 157 KB"),
    Switch("no cap", {"max_active": MAX_ACTIVE_NODES}),
    Switch("no cap, no beam", {"max_active": MAX_ACTIVE_NODES, "beam": NO_PRUNING}),
    Switch("no cap, linear lexicon", {"lexicon": "linear"}, "301 KB"),
    Switch("no cap, adaptive beam 400", {"max_active": MAX_ACTIVE_NODES, "adaptive_beam": 400}, "13% less time in all"),
    Switch("cap 200", {"max_active": 200}),
    Switch("beam 120", {"beam": 120}),
    Switch("no frame dropping", {"frame_dropping": False}, "71.8 MHz"),
    Switch("in noise", {}, noisy=True),
    Switch("in noise, no noise reduction", {"noise_reduction": False}, noisy=True),
)


@dataclass(frozen=True)
class Bench:
    words: Task  # for the emission and the codings
    names: Task  # for the search, with a vocabulary that the fillers pad
    fillers: Sequence[str]
    models: Sequence[Model]  # the first is used for the search
    counted_clips: int

    def _switched(self, switches: Sequence[Switch], task: Task, model: Model, **common: Any) -> Iterator[Row]:
        for switch in switches:
            heard, settings = _in_noise(task) if switch.noisy else task, Settings(**common, **switch.changes)
            measured = _measure(heard, model, settings, self.counted_clips)
            yield {"switch": switch.name, "settings": common | switch.changes, **measured}

    def emission(self) -> Iterator[Row]:
        """As in the paper, no frame is dropped."""
        task = self.words.padded(self.fillers, PAPER_ENTRIES)
        for model in self.models:
            yield from self._switched(EMISSION_SWITCHES, task, model, frame_dropping=False)

    def search(self) -> Iterator[Row]:
        yield from self._switched(SEARCH_SWITCHES, self.names.padded(self.fillers, SEARCH_ENTRIES), self.models[0])

    def sizes(self) -> Iterator[Row]:
        """Those of the thesis' list sizes that the fillers reach, or else the vocabulary's own."""
        own, model = len(self.names.lexicon.entries), self.models[0]
        for size in [size for size in LIST_KILOBYTES if own <= size <= own + len(self.fillers)] or [own]:
            start_s = time.process_time()
            task = self.names.padded(self.fillers, size)
            yield {
                "size": size,
                "compile_ms": round(1000 * (time.process_time() - start_s)),
                **_measure(task, model, Settings(), SIZES_COUNT_MORE * self.counted_clips),
                "lost_to_pruning": task.lost_to_pruning(model, Settings()),
            }

    def codings(self) -> Iterator[Row]:
        # Recoding means that were coded already would count two roundings as one.
        source = next((model for model in self.models if model.continuous), self.models[0])
        recoded = [(coding, recode(source, coding)) for coding in THESIS_CODINGS]
        for row in compare(source, recoded, self.words.padded(self.fillers, PAPER_ENTRIES)):
            yield {"model": source.name, **row}

    def rows(self, tables: Sequence[str]) -> Iterator[Row]:
        """`tables` name the methods above."""
        return ({"table": table, **row} for table in tables for row in getattr(self, table)())


def _measure(task: Task, model: Model, settings: Settings, counted_clips: int) -> Row:
    row = {"model": model.name, "entries": len(task.lexicon.entries), **task.errors(model, settings)}
    counted = Task(spread(task.recordings, counted_clips), task.lexicon)
    try:
        profile = counted.profile(model, settings)
    except TargetError as error:
        return row | {"not_counted": str(error)}
    if not profile.frames:
        return row | {"not_counted": "the clips are shorter than a frame"}
    flash, ram = profile.flash_bytes(), profile.ram_bytes()
    return row | {
        "counted_clips": len(counted.recordings),
        "mhz": {core: {stage: round(rate, 3) for stage, rate in profile.mhz(core).items()} for core in CORES},
        "peak_mhz": {core: round(profile.peak_mhz(core), 1) for core in CORES},
        "worst_backlog_ms": {core: round(1000 * profile.worst_backlog_s(core)) for core in CORES},
        "gaussian_bytes": sum(flash.get(part, 0) for part in _GAUSSIAN_PARTS),
        "search_bytes": flash["lexicon"] + ram["search"],
        "flash_bytes": flash,
        "ram_bytes": ram,
    }


def _in_noise(task: Task) -> Task:
    """White noise below the loudest 0.3 s. It starts half a second early, which gives the tracker time to learn it."""
    random = np.random.default_rng(0)

    def noisy(recording: Recording) -> Recording:
        level = np.sqrt(loud_power(recording.samples) / 10 ** (NOISE_SNR_DB / 10))
        samples = np.pad(recording.samples, (4000, 0))
        samples = samples + random.normal(0, level, len(samples)).astype(np.float32)
        return dataclasses.replace(recording, samples=samples / max(1, np.abs(samples).max()))

    return Task([noisy(recording) for recording in task.recordings], task.lexicon)
