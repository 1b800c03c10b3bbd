"""Every error that bad input can cause. A message is one line that names the source and the cause."""

from dataclasses import dataclass, field


class VsrError(Exception):
    """The root of all errors that vsrphone raises on purpose."""


class AudioError(VsrError):
    """An audio file or device cannot be used."""


class VocabularyError(VsrError):
    """A word list, contacts file, grammar or language model cannot be used."""


class FormatError(VsrError):
    """A model, lexicon or trace file is damaged, of another kind, or from a newer release."""


class TargetError(VsrError):
    """The firmware cannot be built, cannot hold this task, or has faulted."""


@dataclass(frozen=True, slots=True)
class Skipped:
    """Something that could not be used, and why. `line` counts from 1, and is None if it came from no file.

    It is not `lost` if it is no entry, as a comment is, or if another entry stands for it.
    """

    line: int | None
    text: str
    reason: str
    lost: bool = field(default=True, compare=False)
