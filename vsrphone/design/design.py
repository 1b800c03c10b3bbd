"""A design: all that a device listens for, as its designer wrote it. Every reader of a file returns one."""

from dataclasses import dataclass
from typing import NamedTuple

from vsrphone.design.entry import Entry
from vsrphone.errors import Skipped
from vsrphone.language.codes import ENGLISH

KINDS = LIST, PHONE, PRODUCT = ("list", "phone", "product")
FIRST_SCREEN = "start"  # of a new product


@dataclass(frozen=True)
class Plan:
    """All of a design but its entries. A product starts on the first of its `screens`.

    A `PHONE` has the phone's screens and actions. A `LIST` has them too, but is heard whole on every screen.
    A `PRODUCT` has only its own. `model` and `sensitivity` are those that it was designed with, if any was chosen.
    """

    kind: str = LIST
    screens: tuple[str, ...] = ()
    language: str = ENGLISH
    model: str = ""
    sensitivity: float | None = None


class Note(NamedTuple):
    """How a file was read, where that is not evident. With `warning`, the user should check the result."""

    line: int | None
    text: str
    warning: bool = False

    def __str__(self) -> str:
        return f"line {self.line}: {self.text}" if self.line else self.text


@dataclass(frozen=True)
class Design:
    entries: tuple[Entry, ...]
    skipped: tuple[Skipped, ...] = ()
    source: str = ""
    plan: Plan = Plan()
    notes: tuple[Note, ...] = ()
