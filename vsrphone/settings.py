"""The one settings object. The command line's flags and the window's controls are made from its fields."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from vsrphone.errors import VsrError

NO_PRUNING = 16_000
SELECTIONS = ("off", "nearest", "threshold", "vq")


def _setting(default: object, text: str, **limits: tuple) -> Any:
    """`limits` is `range=(lowest, highest)` for a number, or `choices=(...)` for a name."""
    return dataclasses.field(default=default, metadata={"help": text, **limits})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to listen. Scores are costs, 8 to the nat."""

    sensitivity: float = _setting(
        0.4, "a result is accepted when its confidence is at least 1 minus this", range=(0.0, 1.0)
    )
    reject: bool = _setting(True, "mark results of low confidence as not accepted")
    nbest: int = _setting(5, "the most hypotheses that a result lists", range=(1, 1000))
    stable_ms: int = _setting(180, "how long the best entry must lead, in silence, to be the result", range=(60, 3000))
    pause_ms: int = _setting(700, "how long to wait for more after a phrase that may go on", range=(60, 5000))
    unfinished_ms: int = _setting(
        1500, "how long to wait for the rest of a sentence that is well begun but not complete", range=(60, 5000)
    )
    beam: int = _setting(220, "drop a state that is this far behind the best", range=(8, NO_PRUNING))
    max_active: int = _setting(
        0, "keep at most this many phones active, of six states each; 0 suits it to the list", range=(0, 4_000_000)
    )
    pacing: bool = _setting(
        True, "in a long list, narrow the beam before a word begins, and when the search has used up its budget"
    )
    frame_dropping: bool = _setting(True, "skip the projection, emission and search while the VAD hears no speech")
    noise_reduction: bool = _setting(True, "subtract the tracked noise from the spectrum")
    lexicon: str = _setting(
        "tree", "search a word list as a tree of shared stems, or each entry by itself", choices=("tree", "linear")
    )
    adaptive_beam: int = _setting(
        0, "tighten the beam while more phones than this are active; 0 keeps it fixed", range=(0, 4_000_000)
    )
    emission: str = _setting(
        "sdchmm",
        "look distances up in a table of the codebook's atoms, or work out all 24 dimensions of each Gaussian",
        choices=("sdchmm", "cdhmm"),
    )
    early_abort: bool = _setting(False, "give up on a Gaussian once it is behind its unit's best; no score changes")
    selection: str = _setting(
        "off",
        "score only the Gaussians of the nearest clusters, or of those within a threshold, and give the rest a "
        "constant; vq takes the nearest and gives the rest their cluster's score",
        choices=SELECTIONS,
    )
    clusters: int = _setting(64, "for selection, how many disjoint clusters the Gaussians form", range=(2, 256))
    selected_percent: int = _setting(25, "for nearest and vq, the share of clusters that is selected", range=(1, 100))
    selection_margin: int = _setting(
        48, "for threshold, how far a selected cluster may lie behind the nearest", range=(0, 4000)
    )
    frame_step: int = _setting(1, "keep each frame's emission scores for this many frames", range=(1, 4))
    masked_features: int = _setting(
        0, "leave out this many of the 24 features, those in which the Gaussians differ least", range=(0, 23)
    )
    accelerator: bool = _setting(
        False, "count clocks as if a double-buffered accelerator did the emission (modelled); no score changes"
    )
    cross_word: bool = _setting(True, "in grammars and dictation, let triphones reach across word boundaries")
    language_weight: float = _setting(
        1.8, "in dictation, how much the language model counts against the sound", range=(0.0, 30.0)
    )
    phone_look_ahead: bool = _setting(True, "in dictation, enter only the phones that fit the next 75 ms")
    opcp: bool = _setting(True, "in dictation, read each history's n-grams in one sweep instead of word by word")

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value, kind = getattr(self, field.name), type(field.default)
            if not isinstance(value, (int, float) if kind is float else kind):
                raise VsrError(f"{field.name} must be of type {kind.__name__}, not {value!r}")
            lowest, highest = field.metadata.get("range", (value, value))
            if not lowest <= value <= highest:
                raise VsrError(f"{field.name} must be from {lowest} to {highest}, not {value}")
            if value not in field.metadata.get("choices", [value]):
                raise VsrError(f"{field.name} must be one of {', '.join(field.metadata['choices'])}, not {value!r}")

    @property
    def threshold(self) -> float:
        """The least confidence that is accepted."""
        return 1 - self.sensitivity if self.reject else 0.0
