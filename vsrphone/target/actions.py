"""The tables from which the core works out a result's action and slots. resources/firmware/actions.c reads them.

What a sentence means travels as pieces: on each arc before its phrase, with each entry, and at the sentence's end.
Each of these places points to a run of pieces, and equal runs are stored once.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vsrphone.compiler.automaton import Mark
from vsrphone.compiler.commands import questions_of
from vsrphone.compiler.grammar import Grammar
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.lists import Label
from vsrphone.design.entry import Entry
from vsrphone.design.values import (
    CONTACT,
    DAY_MINUTES,
    MINUTES,
    NUMBER,
    SHOW_CONTACT,
    UNNAMED,
    WORDS,
    Tag,
    Value,
)
from vsrphone.errors import TargetError

# The kinds of piece, after those of a `Value`.
COMMAND, QUESTION, END = range(NUMBER + 1, NUMBER + 4)
KIND_SHIFT = 24
AS_SAID = 0xFFFF_FFFF  # a value that is the entry's own text, so that a list of names shares one run
NO_RUNS = 0x8000_0000
JSGF_TAGS = "{tags}"  # the slot that takes them; no rule can have this name

Piece = tuple[int, str, str | int]  # its kind, name and value


class Tables(NamedTuple):
    """In the order of `struct vsr_actions`."""

    arcs: np.ndarray  # uint32 (arcs, 3)
    runs: np.ndarray  # uint32
    pieces: np.ndarray  # uint32 (pieces, 2)
    texts: bytes


def c_string(text: str) -> bytes:
    return text.replace("\0", " ").encode(errors="replace") + b"\0"


class _Writer:
    def __init__(self) -> None:
        self.runs: list[int] = []
        self._texts = bytearray()
        self._pieces: list[tuple[int, int]] = []
        self._text_places: dict[str, int] = {}
        self._run_places: dict[tuple[Piece, ...], int] = {}
        self.run(())

    def _text(self, text: str) -> int:
        if text not in self._text_places:
            if len(self._texts) >> KIND_SHIFT:
                raise TargetError("the actions and slots have more than the firmware's limit of 16 MB of text")
            self._text_places[text] = len(self._texts)
            self._texts += c_string(text)
        return self._text_places[text]

    def run(self, pieces: Iterable[Piece]) -> int:
        if (key := tuple(pieces)) not in self._run_places:
            self._run_places[key] = len(self._pieces)
            for kind, name, value in (*key, (END, "", 0)):
                number = self._text(value) if isinstance(value, str) else value
                self._pieces.append((kind << KIND_SHIFT | self._text(name), number))
        return self._run_places[key]

    def entry_runs(self, runs: Sequence[int], first_entry: int) -> int:
        if not any(runs):
            return NO_RUNS
        self.runs += runs
        return (len(self.runs) - len(runs) - first_entry) % (1 << 32)

    def tables(self, arcs: Sequence[tuple[int, int, int]]) -> Tables | None:
        if len(self._run_places) == 1:
            return None
        rows, runs, pieces = (np.array(each, np.uint32) for each in (arcs, self.runs, self._pieces))
        return Tables(rows, runs, pieces, bytes(self._texts))


def _of_command(entry: Entry, said: str) -> Iterator[Piece]:
    if entry.is_contact:
        yield COMMAND, SHOW_CONTACT, entry.leads_to
        yield WORDS, CONTACT, AS_SAID if entry.text == said else entry.text
    elif entry.purpose or entry.leads_to:
        yield COMMAND, entry.action or entry.purpose, entry.leads_to


def _of_tags(tags: Iterable[Tag | int], said: str, is_jsgf: bool) -> Iterator[Piece]:
    for tag in tags:
        match tag:
            case Entry():
                yield from _of_command(tag, said)
                yield from ((QUESTION, *asked) for asked in questions_of(tag).items())
            case Value(slot, text, kind) if slot != UNNAMED:
                if kind >= MINUTES:
                    yield kind, slot, int(text) % (DAY_MINUTES if kind == MINUTES else 1 << 32)
                else:
                    yield kind, slot, AS_SAID if said and text == said else text
            case str() if is_jsgf:
                yield WORDS, JSGF_TAGS, tag


def _of_grammar(grammar: Grammar) -> Tables | None:
    """In JSGF the action is the public rule, and a slot has the words of a rule that the sentence went through."""
    writer, is_jsgf, automaton = _Writer(), grammar.phrases is None, grammar.automaton
    entry_runs: dict[int, int] = {}

    def of_marks(marks: Iterable[Mark]) -> Iterator[Piece]:
        for kind, value in marks:
            if kind == "tag":
                yield from _of_tags([value], "", is_jsgf)
            elif kind == "rule" and is_jsgf and isinstance(value, int):
                yield COMMAND, grammar.rules[value].name, ""

    def of_label(label: Label) -> int:
        if id(label) not in entry_runs:
            first = grammar.first_entry[label.words]
            places = enumerate(label.words.kept if label.tags else (), first)
            runs = [writer.run(_of_tags(label.tags[at], grammar.entries[entry].text, is_jsgf)) for entry, at in places]
            entry_runs[id(label)] = writer.entry_runs(runs, first)
        return entry_runs[id(label)]

    open_rules: dict[int, list[str]] = {0: []}
    arcs = [(0, 0, NO_RUNS)]
    for arc in automaton.arcs:  # states are numbered as they are reached
        opened = open_rules[arc.source]
        for kind, name in arc.marks if is_jsgf else ():
            opened = [*opened, str(name)] if kind == "open" else opened[:-1] if kind == "close" else opened
        open_rules.setdefault(arc.target, opened)
        before = [*of_marks(arc.marks), *((WORDS, name, AS_SAID) for name in dict.fromkeys(opened))]
        end = automaton.ends[arc.target]
        arcs.append((writer.run(before), writer.run(of_marks(end.marks if end else ())), of_label(arc.label)))
    return writer.tables(arcs)


def action_tables(lexicon: Lexicon) -> Tables | None:
    """None if nothing in it has an action or a slot."""
    if isinstance(lexicon, Grammar):
        return _of_grammar(lexicon)
    if not any(entry.purpose or entry.leads_to for entry in lexicon.entries):
        return None
    writer = _Writer()
    runs = [writer.run(_of_command(entry, entry.text)) for entry in lexicon.entries]
    return writer.tables([(0, 0, writer.entry_runs(runs, 0))])
