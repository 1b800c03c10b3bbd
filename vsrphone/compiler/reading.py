"""What a sentence means in its grammar: the rule, the tags and what filled each slot."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from vsrphone.compiler.automaton import Mark
from vsrphone.design.entry import Entry
from vsrphone.design.rules import Rule
from vsrphone.design.values import Value, filled_action, values_of


class Reading(NamedTuple):
    """`entry` is the phrase that was given to `compile_phrases`; for JSGF it holds just the text.

    `slots` has the words of each rule that the sentence went through, in the order in which they were said.
    `values` has what the slots of a pattern stand for: "25" where `slots` has "twenty five".
    """

    text: str
    rule: str
    entry: Entry
    tags: tuple[str, ...]
    slots: dict[str, str]
    values: dict[str, str]

    @property
    def action(self) -> str:
        return filled_action(self.entry, self.values)


def interpret(steps: Iterable[Mark | Entry], rules: Sequence[Rule]) -> Reading:
    """From the marks and entries along a way through the automaton."""
    rule, said, tags, pieces = "", [], [], []
    command: Entry | None = None
    opened: list[str] = []
    slots: dict[str, list[str]] = {}
    for step in steps:
        match step:
            case Entry():
                said.append(step.text)
                for name in dict.fromkeys(opened):
                    slots.setdefault(name, []).append(step.text)
            case Mark("rule", int(index)):
                rule = rules[index].name
            case Mark("tag", Entry() as entry):
                command, rule = entry, entry.text if entry.is_pattern else ""
            case Mark("tag", Value() as piece):
                pieces.append(piece)
            case Mark("tag", str(tag)):
                tags.append(tag)
            case Mark("open", str(name)):
                opened.append(name)
            case Mark("close"):
                opened.pop()
    text, words = " ".join(said), {name: " ".join(words) for name, words in slots.items()}
    return Reading(text, rule, command or Entry(text), tuple(tags), words, values_of(pieces))
