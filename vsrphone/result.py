"""What the recogniser reports: a result for each utterance, and to an observer, each frame."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from vsrphone.design.entry import Entry
from vsrphone.design.values import filled_action
from vsrphone.settings import Settings

if TYPE_CHECKING:
    import numpy as np

    from vsrphone.compiler.lexicon import Lexicon


class Hypothesis(NamedTuple):
    """`score` is a cost, 8 to the nat, against the best free sequence of phones: lower is better."""

    text: str
    score: int


class _TimedText(NamedTuple):
    text: str
    start: float  # seconds into the stream
    end: float


class Word(_TimedText):
    """It unpacks as (text, start, end). `confidence` is the chance that this word was said."""

    confidence: float

    def __new__(cls, text: str, start: float, end: float, confidence: float = 0.0) -> "Word":
        word = super().__new__(cls, text, start, end)
        word.confidence = confidence
        return word

    def to_json(self) -> dict[str, Any]:
        times = {"start": round(self.start, 3), "end": round(self.end, 3)}
        return {"text": self.text, **times, "confidence": round(self.confidence, 4)}


@dataclass(frozen=True)
class Result:
    text: str  # the entry as written; of a pattern, the wording that was said
    accepted: bool
    confidence: float  # the chance that acting on the result is right
    start: float  # seconds into the stream
    end: float
    nbest: tuple[Hypothesis, ...]  # best first, each entry once
    entry: Entry
    # Only from a grammar, but for `words`, which dictation has too.
    rule: str = ""
    tags: tuple[str, ...] = ()
    slots: dict[str, str] = field(default_factory=dict, hash=False)  # the words of each rule or slot that was used
    words: tuple[Word, ...] = ()
    values: dict[str, str] = field(default_factory=dict, hash=False)  # of a pattern's slots: "25" for "twenty five"

    @property
    def action(self) -> str:
        """The entry's action with its slots filled, the same for all wordings of a command; "" if it has none."""
        return filled_action(self.entry, self.values)

    def to_json(self, file: str | None = None) -> dict[str, Any]:
        words = [word.to_json() for word in self.words]
        meaning = {"rule": self.rule, "tags": list(self.tags), "slots": self.slots}
        return {
            "file": file,
            "text": self.text,
            "accepted": self.accepted,
            "confidence": round(self.confidence, 4),
            "start": round(self.start, 3),
            "end": round(self.end, 3),
            "nbest": [hypothesis._asdict() for hypothesis in self.nbest],
            **({"action": self.action} if self.action else {}),
            **({"values": self.values} if self.values else {}),
            **(meaning if self.rule else {}),
            **({"words": words} if words else {}),
        }


@dataclass(frozen=True)
class Frame:
    """What the recogniser did with 15 ms of audio.

    Later stages look back: the VAD judges the frame 3 before this one, the gate passes or drops the one 5 before,
    and the search is a further `Model.delay_frames` behind.
    """

    index: int  # from 0 at each fresh state
    samples: "np.ndarray"  # 120 int16 at 8 kHz
    flushed: bool  # made up after the stream's end, to empty the pipeline; its samples are zeros
    settings: Settings
    speech_probability: float
    speech: bool
    dropped: bool
    lexicon: "Lexicon"
    active_stems: "np.ndarray"
    stem_scores: "np.ndarray"  # behind the best
    best_stem: int  # -1 between utterances
    active_states: int
    scored_units: int
    nbest: tuple[Hypothesis, ...]  # of the entries that are complete so far
    result: Result | None  # of an utterance that ended with this frame
