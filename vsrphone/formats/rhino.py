"""A context of Picovoice's Rhino, in YAML, as entries: an intent is an action, and slots and macros become lists.

Rhino's brackets are the other way round: `[a, b]` is either, and `(a, b)` is either or neither.
"""

import re
import string
from collections.abc import Iterator
from typing import TYPE_CHECKING

from vsrphone.design.design import FIRST_SCREEN, PRODUCT, Plan
from vsrphone.design.entry import Entry
from vsrphone.design.syntax import as_words
from vsrphone.errors import VocabularyError
from vsrphone.formats.collector import Collector
from vsrphone.limits import MAX_PHRASE_CHARACTERS

if TYPE_CHECKING:
    from yaml import Node

MAX_CONTEXT_CHARACTERS = 1 << 20
_MAX_LINES = 100_000  # with those that aliases repeat

_CONTEXT = re.compile(r"^context\s*:\s*(#.*)?$", re.MULTILINE)
_SYMBOL = re.compile(r"\$([\w.]+)(?::(\w+))?|@(\w+)|([\[\](),])|([^\s\[\](),]+)")
_SIGNS = {"[": "(", "]": ")", "(": "[", ")": "]", ",": "|"}
_RANGES = {
    "pv.SingleDigitInteger": "<{}: 0..9>",
    "pv.TwoDigitInteger": "<{}: 0..99>",
    "pv.SingleDigitOrdinal": "<{}: 1st..9th>",
    "pv.TwoDigitOrdinal": "<{}: 1st..99th>",
    "pv.Percent": "(<{}: 0..100> percent)",
}
_LETTERS = " | ".join(f"{letter}. {{{letter}}}" for letter in string.ascii_uppercase)
_SPELLING = {
    "pv.Alphabetic": _LETTERS,
    "pv.Alphanumeric": " | ".join([_LETTERS, *string.digits]),
}


def is_rhino(text: str, name: str) -> bool:
    return name.endswith((".yml", ".yaml")) or bool(_CONTEXT.search(text[:8192]) and "expressions" in text)


def read_rhino(text: str, collector: Collector) -> None:
    import yaml  # here, since every start imports this module

    source = collector.source
    if len(text) > MAX_CONTEXT_CHARACTERS:
        raise VocabularyError(f"{source}: longer than the limit of {MAX_CONTEXT_CHARACTERS:,} characters")
    try:
        # As nodes, so that "on" and "no" stay words, and each has its line.
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "it holds a control code")
        raise VocabularyError(
            f"{source}: {f'line {mark.line + 1}: ' if mark else ''}not valid YAML: {problem}"
        ) from None
    except RecursionError:
        raise VocabularyError(f"{source}: nested too deeply") from None
    context = _fields(_fields(root).get("context", root))
    if not _fields(context.get("expressions")):
        raise VocabularyError(f"{source}: YAML, but not a Rhino context: it has no expressions")
    collector.plan = Plan(PRODUCT, (FIRST_SCREEN,))
    slots = _fields(context.get("slots"))
    reader = _Reader(collector, {name.lower() for name in slots})
    for intent, expressions in _fields(context["expressions"]).items():
        for line, expression in reader.texts(expressions):
            collector.add(line, Entry(reader.pattern(line, expression), action=intent))
    for name, values in slots.items():
        members = [(line, as_words(value)) for line, value in reader.texts(values)]
        if 0 < len(whole := " | ".join(words for _, words in members)) <= MAX_PHRASE_CHARACTERS:
            members = [(members[0][0], whole)]
        for line, words in members:
            collector.add(line, Entry(f"<{_list_name(name)}> = {words}"))
    for name, expressions in _fields(context.get("macros")).items():
        for line, expression in reader.texts(expressions):
            collector.add(line, Entry(f"<{reader.macro(name)}> = ({reader.pattern(line, expression)}) {{}}"))


def _fields(node: "Node | None") -> dict[str, "Node"]:
    pairs = node.value if node and _kind(node) == "mapping" else ()
    return {key.value: value for key, value in pairs if _kind(key) == "scalar"}


def _kind(node: "Node") -> str:
    return getattr(node, "id", "")


def _list_name(name: str) -> str:
    return re.sub(r"^(?=\d)|\W", "_", name)


class _Reader:
    def __init__(self, collector: Collector, slots: set[str]) -> None:
        self._collector, self._slots, self._lines = collector, slots, 0

    def texts(self, node: "Node") -> Iterator[tuple[int, str]]:
        for item in node.value if _kind(node) == "sequence" else [node]:
            line, self._lines = item.start_mark.line + 1, self._lines + 1
            if self._lines > _MAX_LINES:
                raise VocabularyError(f"{self._collector.source}: holds more than the limit of {_MAX_LINES:,} lines")
            if _kind(item) != "scalar":
                self._collector.skip(line, "…", "is not text; an expression that begins with a bracket needs quotes")
            elif item.value.strip():
                yield line, " ".join(item.value.split())

    def macro(self, name: str) -> str:
        return _list_name(name) + "_macro" * (name.lower() in self._slots)

    def pattern(self, line: int, expression: str) -> str:
        parts = []
        for kind, name, macro, sign, word in _SYMBOL.findall(expression):
            if kind in _SPELLING:
                self._collector.add(line, Entry(f"<{_list_name(kind)}> = {_SPELLING[kind]}"), quietly=True)
            if kind in _RANGES:
                parts.append(_RANGES[kind].format(name or "number"))
            elif kind:
                parts.append(f"<{_list_name(kind)}>" if name in ("", kind.lower()) else f"<{name}: {_list_name(kind)}>")
            else:
                parts.append(f"<{self.macro(macro)}>" if macro else _SIGNS.get(sign) or as_words(word))
        return re.sub(r"(?<=[(\[]) | (?=[)\]])", "", " ".join(parts))
