"""The papers' three comparisons, each a pair of replays of a shipped clip, set up so that the effect shows."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import load_model
from vsrphone.audio.files import read_audio
from vsrphone.compiler.lexicon import compile_plain
from vsrphone.evaluation import published
from vsrphone.frontend.spectrum import SAMPLE_RATE, SHIFT_SAMPLES
from vsrphone.language.codes import ENGLISH
from vsrphone.language.language import language_for
from vsrphone.paths import RESOURCES
from vsrphone.profiling.verdict import KB, Hardware
from vsrphone.settings import Settings
from vsrphone.simulator.boards import BARE_CORES
from vsrphone.simulator.cores import CORES, STAGES
from vsrphone.target.image import MAX_ACTIVE_NODES
from vsrphone.trace.footprint import memory_of
from vsrphone.trace.load import load_of
from vsrphone.trace.record import Setup, Trace
from vsrphone.trace.replay import Replay, Take, run

CORE = "arm920t"
HARDWARE = Hardware(BARE_CORES[CORE])
_PHRASE = "volume up"
_LIST_ENTRIES = 1500
_SHORTEST_WORD = 6  # letters. The papers' entries are commands and city names, not "a" and "of".
_ROOM_NOISE = 8  # of 32,768
_HISTORY_SECONDS = 3  # of quiet, for the VAD to settle


class Figure(NamedTuple):
    name: str
    unit: str
    measure: Callable[[Trace], float]
    published: tuple[float, float] | None = None


class Experiment(NamedTuple):
    """Each pair is without the technique, and then with it."""

    name: str
    idea: str
    sides: tuple[str, str]
    settings: tuple[Settings, Settings]
    model: str
    entries: int
    quiet_seconds: float  # before the clip, and after it
    figures: tuple[Figure, ...]

    @property
    def subject(self) -> str:
        return f"{self.sides[1]} against {self.sides[0]}, {self.entries:,} entries"


def _mhz(*stages: str) -> Callable[[Trace], float]:
    def measure(trace: Trace) -> float:
        load = load_of(trace.rows, HARDWARE)
        assert load
        return float(sum(load.stage_mhz[STAGES.index(stage)] for stage in stages))

    return measure


def _kilobytes(flash: str, ram: str = "") -> Callable[[Trace], float]:
    def measure(trace: Trace) -> float:
        memories = zip(memory_of(trace.searches[0].setup), (flash, ram), strict=True)
        return sum(parts.get(name, 0) for parts, names in memories for name in names.split()) / KB

    return measure


_ALL = Figure("All stages", "MHz", _mhz(*STAGES))
_EMISSION_MHZ = published.CDHMM_MHZ[CORES.index(CORE)], published.SDCHMM_MHZ[CORES.index(CORE)]
_LIST_KB = published.LINEAR_KILOBYTES, published.LIST_KILOBYTES[_LIST_ENTRIES]
_LIST_MHZ = published.UNDROPPED_SEARCH_MHZ, published.LIST_SEARCH_MHZ[_LIST_ENTRIES]
EXPERIMENTS = (
    Experiment(
        "SDCHMM",
        "The Gaussians share a small codebook, so a distance is looked up and not worked out. "
        "This model has the papers' linear projection, as a neural network's clocks would hide the gain.",
        ("CDHMM", "SDCHMM"),
        (Settings(emission="cdhmm", frame_dropping=False), Settings(frame_dropping=False)),
        "classic",
        published.PAPER_ENTRIES,
        0.3,
        (
            Figure("Emission", "MHz", _mhz("emission"), _EMISSION_MHZ),
            Figure("Gaussians", "KB", _kilobytes("codebook indices means penalties"), published.GAUSSIAN_KILOBYTES),
            _ALL,
        ),
    ),
    Experiment(
        "Stem tree",
        "Words that begin alike share their first phones, so those are stored and searched once. "
        "Neither search has a cap on its active phones here.",
        ("linear lexicon", "stem tree"),
        (Settings(lexicon="linear"), Settings(max_active=MAX_ACTIVE_NODES)),
        "standard",
        _LIST_ENTRIES,
        0.3,
        (
            Figure("Search", "MHz", _mhz("search")),
            Figure("Memory", "KB", _kilobytes("lexicon", "search"), _LIST_KB),
            _ALL,
        ),
    ),
    Experiment(
        "Frame dropping",
        "While the VAD hears no speech, nothing after it runs. "
        "The gain grows with the silence: here it is two seconds on each side of the command.",
        ("every frame", "frame dropping"),
        (Settings(frame_dropping=False), Settings()),
        "standard",
        _LIST_ENTRIES,
        2.0,
        (Figure("Search", "MHz", _mhz("search"), _LIST_MHZ), _ALL),
    ),
)


def perform(experiment: Experiment) -> Replay:
    """Its baseline is the run without the technique."""
    words = [word for word in language_for(ENGLISH).common_words if len(word) >= _SHORTEST_WORD and word.isalpha()]
    lexicon, model = compile_plain([_PHRASE, *words[: experiment.entries - 1]]), load_model(experiment.model)
    clip = read_audio(RESOURCES / "clips" / f"{_PHRASE.replace(' ', '-')}.flac")[0].ravel()
    before, after = (round(SAMPLE_RATE * (experiment.quiet_seconds + each)) for each in (_HISTORY_SECONDS, 0))
    sound = np.pad(32768 * clip, (before, after))
    samples = (sound + np.random.default_rng(0).normal(0, _ROOM_NOISE, len(sound))).clip(-32768, 32767).astype(np.int16)
    history, heard = np.split(samples, [_HISTORY_SECONDS * SAMPLE_RATE // SHIFT_SAMPLES * SHIFT_SAMPLES])
    take = Take(heard, history, Setup(lexicon, experiment.settings[0], model.name, model))
    return Replay(take, *(run(take, lexicon, model, settings) for settings in experiment.settings))
