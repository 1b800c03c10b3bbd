"""A context of Picovoice's Rhino, in YAML, as entries: an intent is an action, and slots and macros become lists.

Rhino's brackets are the other way round: `[a, b]` is either, and `(a, b)` is either or neither.
"""

import re
import string
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from vsrphone.design.design import FIRST_SCREEN, PRODUCT, Plan
from vsrphone.design.entry import Entry, Role
from vsrphone.design.patterns import has_syntax
from vsrphone.design.syntax import as_words
from vsrphone.errors import VocabularyError
from vsrphone.formats.collector import Collector
from vsrphone.formats.names import Names, slot
from vsrphone.formats.yaml_tree import Text, Tree, fields, items, line_of
from vsrphone.limits import MAX_PHRASE_CHARACTERS

_SYMBOL = re.compile(r"(\s*)(?:\$([\w.-]+)(?::([\w-]+))?|@([\w-]+)|([\[\](),])|([^\s\[\](),]+))")
_SIGNS = {"[": "(", "]": ")", "(": "[", ")": "]", ",": "|"}
_RANGES = {
    "pv.SingleDigitInteger": "<{name}: 0..9>",
    "pv.TwoDigitInteger": "<{name}: 0..99>",
    "pv.SingleDigitOrdinal": "<{name}: 1st..9th>",
    "pv.TwoDigitOrdinal": "<{name}: 1st..99th>",
    "pv.Percent": "(<{name}: 0..100> {percent})",
}
_LETTERS = " | ".join(f"{letter}. {{{letter}}}" for letter in string.ascii_uppercase)
_SPELLING = {
    "pv.Alphabetic": _LETTERS,
    "pv.Alphanumeric": " | ".join([_LETTERS, *string.digits]),
}


def read_rhino(tree: Tree, collector: Collector) -> None:
    context = fields(tree.get("context", tree))
    if not fields(context.get("expressions")):
        problem = "neither a Rhino context nor Home Assistant's sentences: it has no expressions and no intents"
        raise VocabularyError(f"{collector.source}: YAML, but {problem}")
    collector.plan = Plan(PRODUCT, (FIRST_SCREEN,))
    slots, macros = fields(context.get("slots")), fields(context.get("macros"))
    reader = _Reader(collector, slots, macros)
    for intent, expressions in context["expressions"].items():
        for line, pattern in reader.patterns(expressions):
            # Without a sign that makes it a pattern, its round brackets and quotes would be shown as they stand.
            text = pattern if has_syntax(pattern) or not re.search(r'[("\[]', pattern) else f"{pattern} <NULL>"
            collector.add(line, Entry(text, action=str(intent), role=Role.COMMAND))
    for name, values in slots.items():
        members = [(line, as_words(value)) for line, value in reader.texts(values)]
        if 0 < len(whole := " | ".join(words for _, words in members)) <= MAX_PHRASE_CHARACTERS:
            members = [(members[0][0], whole)]
        for line, words in members:
            collector.add(line, Entry(f"<{reader.names.of(f'${name}', name)}> = {words}"))
    for name, expressions in macros.items():
        for line, pattern in reader.patterns(expressions):
            collector.add(line, Entry(f"<{reader.names.of(f'@{name}', name)}> = ({pattern}) {{}}"))


class _Reader:
    def __init__(self, collector: Collector, slots: Tree, macros: Tree) -> None:
        self._collector, self.names = collector, Names()
        self._percent = " ".join(collector.pronouncer.words("%"))
        # A reference may differ from its list in letter case.
        self._lists: dict[str, str] = {}
        for sign, lists in (("$", slots), ("@", macros)):
            for name in lists:
                self._lists[sign + name] = self.names.of(sign + name, name)
                self._lists.setdefault(sign + name.lower(), self._lists[sign + name])

    def texts(self, node: Any) -> Iterator[tuple[int, str]]:
        for item in items(node):
            if not isinstance(item, Text):
                reason = "is not text; an expression that begins with a bracket or holds a colon needs quotes"
                self._collector.skip(line_of(item), "…", reason)
            elif item.strip():
                yield item.line, " ".join(item.split())

    def patterns(self, node: Any) -> Iterator[tuple[int, str]]:
        for line, expression in self.texts(node):
            try:
                parts = [self._part(line, *symbol) for symbol in _SYMBOL.findall(_without_pauses(expression))]
            except VocabularyError as error:
                self._collector.skip(line, expression, str(error))
                continue
            yield line, re.sub(r"(?<=[(\[]) +| +(?=[)\] ])|(?<=[)\]])(?=[(\[])", _spacing, "".join(parts)).strip()

    def _part(self, line: int, space: str, kind: str, name: str, macro: str, sign: str, word: str) -> str:
        if sign or word:  # as in "light(s)", a bracket may be part of a word
            return " | " if sign == "," else space + (_SIGNS.get(sign) or as_words(word))
        if kind in _RANGES:
            return f" {_RANGES[kind].format(name=name or 'number', percent=self._percent)} "
        if kind in _SPELLING:
            own = self.names.of(kind, kind)
            self._collector.add(line, Entry(f"<{own}> = {_SPELLING[kind]}"), quietly=True)
        else:
            written = f"${kind}" if kind else f"@{macro}"
            if not (own := self._lists.get(written) or self._lists.get(written.lower(), "")):
                raise VocabularyError(f"{written[:60]} is not defined")
        return f" <{own if macro else slot(name or kind.lower().replace('.', '_'), own)}> "


def _without_pauses(expression: str) -> str:
    """Outside brackets, a comma is only punctuation."""
    depths = accumulate((sign in "([") - (sign in ")]") for sign in expression)
    return "".join(" " if sign == "," and not depth else sign for sign, depth in zip(expression, depths, strict=True))


def _spacing(found: re.Match[str]) -> str:
    return "" if found[0] else " "
