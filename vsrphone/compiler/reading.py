"""What a sentence means: its command, what filled each slot, and in JSGF its rule and tags."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from vsrphone.design.entry import Entry
from vsrphone.design.replies import filled
from vsrphone.design.values import CONTACT, Sign, Tag, Value, corrected, filled_action, values_of


@dataclass(frozen=True, slots=True)
class Said:
    """The phrase's words belong to this rule or slot."""

    slot: str


@dataclass(frozen=True, slots=True)
class Public:
    """The sentence is one of this public rule of JSGF."""

    rule: str


Piece = Tag | Said | Public
Pieces = tuple[Piece, ...]


class Reading(NamedTuple):
    """`entry` is the command as it was written; for JSGF, and for the answer to a question, it holds just the text.

    `slots` has the words of each rule that the sentence went through, in the order in which they were said.
    `values` has what the slots of a pattern stand for: "25" where `slots` has "twenty five".
    """

    text: str
    rule: str
    entry: Entry
    tags: tuple[str, ...]
    slots: dict[str, str]
    values: dict[str, str]
    answers: bool = False  # whether it answers the question that was asked
    agrees: bool | None = None  # of the answer to a confirmation

    @property
    def action(self) -> str:
        return filled_action(self.entry, self.values)

    def with_answer(self, answer: "Reading") -> "Reading":
        return self._replace(
            text=f"{self.text} … {answer.text}",
            tags=self.tags + answer.tags,
            slots=corrected(self.slots, answer.slots),
            values=corrected(self.values, answer.values),
            agrees=answer.agrees,
        )

    def filling(self, template: str) -> str:
        """A reply or a confirmation, with this sentence's slots."""
        values = {CONTACT: self.entry.text} if self.entry.is_contact else self.values
        return filled(template, values | self.slots)


def reading_of_entry(entry: Entry) -> Reading:
    """Of one that is said as it stands."""
    return Reading(entry.text, "", entry, (), {}, {})


def interpret(phrases: Iterable[tuple[str, Iterable[Piece]]]) -> Reading:
    """From the text and the pieces of each phrase."""
    rule, answers, said, tags = "", False, [], []
    command: Entry | None = None
    agrees: bool | None = None
    runs: list[tuple[list[Value], list[Value]]] = [([], [])]  # of words and of values, from one correction to the next
    for text, pieces in phrases:
        said += [text] if text else []
        for piece in pieces:
            match piece:
                case Public(rule):
                    pass
                case Entry():
                    command, rule = piece, piece.text if piece.is_pattern else ""
                case Said(slot):
                    runs[-1][0].append(Value(slot, text))
                case Value():
                    runs[-1][1].append(piece)
                case Sign.CORRECTS:
                    runs.append(([], []))
                case Sign.ANSWERS:
                    answers = True
                case Sign.AGREES | Sign.DECLINES:
                    agrees = piece is Sign.AGREES
                case str():
                    tags.append(piece)
    text = " ".join(said)
    slots: dict[str, str] = {}
    values: dict[str, str] = {}
    for words, own in runs:
        slots, values = corrected(slots, values_of(words)), corrected(values, values_of(own))
    return Reading(text, rule, command or Entry(text), tuple(tags), slots, values, answers, agrees)
