"""A design: all that a device listens for, as its designer wrote it. Every reader of a file returns one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from vsrphone.design.entry import Entry
from vsrphone.design.rules import Rule
from vsrphone.errors import Skipped
from vsrphone.language.codes import ENGLISH
from vsrphone.settings import Settings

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

    def settings(self, **given: Any) -> Settings:
        """With its sensitivity, unless one is given."""
        if self.sensitivity is not None:
            given.setdefault("sensitivity", self.sensitivity)
        return Settings(**given)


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
    lists: Mapping[str, Sequence[Entry]] = field(default_factory=dict, hash=False, kw_only=True)  # given by a script
    rules: tuple[Rule, ...] = field(default=(), kw_only=True)  # the public ones of JSGF that is heard as it stands
