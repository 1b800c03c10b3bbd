"""Rhasspy's and voice2json's `sentences.ini`, written out as the sentences that its templates stand for."""

import re
from collections.abc import Iterator
from pathlib import Path

from vsrphone.design.entry import Entry
from vsrphone.design.jsgf import parse_expansion
from vsrphone.design.patterns import as_it_stands
from vsrphone.design.rules import Choice, Expansion, Reference, Repeat, Series, Source, Tagged, Token
from vsrphone.errors import VocabularyError
from vsrphone.formats.collector import Collector
from vsrphone.limits import MAX_ENTRIES, MAX_PHRASE_CHARACTERS
from vsrphone.text import read_text

MAX_SENTENCES = 50_000  # of one template
MAX_DEPTH = 100  # of groups, rules and slots together
_MAX_STEPS = 20 * MAX_ENTRIES
_MAX_SLOT_BYTES = 4 << 20
_SECTION = re.compile(r"\[([^\[\]|]+)\]\s*(?:[#;].*)?")
_RULE = re.compile(r"([\w.-]+)\s*=\s*(.*)")
_TO_JSGF = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r'^"([^"]*)"$', r"\1"),
        (r"^\\(?=\[)", ""),  # so that an option at the start is not taken for a section
        (r"\s[#;].*|:\([^()]*\)", ""),  # a comment, and several words that are written in place of others
        (r"\$rhasspy/number,(-?\d+),(-?\d+)", r"\1..\2"),
        (r"\$([^\W\d][\w/.,-]*)", r"<$\1>"),
        (r"(?<=[(\[|])(?=\s*[|)\]])", "<NULL>"),
    )
]
_DAYS = {
    "en": "monday tuesday wednesday thursday friday saturday sunday",
    "de": "Montag Dienstag Mittwoch Donnerstag Freitag Samstag Sonntag",
    "es": "lunes martes miércoles jueves viernes sábado domingo",
    "fr": "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "it": "lunedì martedì mercoledì giovedì venerdì sabato domenica",
    "nl": "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
}
_MONTHS = {
    "en": "january february march april may june july august september october november december",
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "es": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "fr": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "it": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "nl": "januari februari maart april mei juni juli augustus september oktober november december",
}
_BUILT_IN = {"rhasspy/days": _DAYS, "rhasspy/months": _MONTHS}


def is_sentences_ini(text: str) -> bool:
    """Whether it begins with an intent's name in brackets."""
    first = next((line for _, line in _lines(text[:16384])), "")
    return _SECTION.fullmatch(first) is not None and first.lower() != "[unk]"


def read_sentences(text: str, collector: Collector, folder: Path | None) -> None:
    """`$name` is the lines of `slots/name` in `folder`."""
    templates, intent = [], ""
    writer = _Writer(folder, collector.pronouncer.language)
    for number, line in _lines(text):
        if section := _SECTION.fullmatch(line):
            intent = section[1].strip()
        elif rule := _RULE.fullmatch(line):
            writer.rules.setdefault(f"{intent}.{rule[1]}".lower(), []).append(rule[2])
        else:
            templates.append((number, intent, line))
    for number, intent, template in templates:
        writer.missing.clear()
        try:
            for sentence in filter(None, writer.sentences(template, intent, 0)):
                collector.add(number, Entry(as_it_stands(sentence)), quietly=True)
        except _Unusable as error:
            collector.skip(number, template, str(error))
            continue
        if writer.missing:
            collector.skip(number, template, f"{next(iter(writer.missing))}, so what needs it is left out")
        if writer.steps > _MAX_STEPS:
            raise VocabularyError(f"{collector.source}: line {number}: the templates stand for too many sentences")
    collector.note(None, "read as Rhasspy's sentences; intents, tags and substitutions are dropped")


def _lines(text: str) -> Iterator[tuple[int, str]]:
    held = ""
    for number, line in enumerate([*text.split("\n"), ""], 1):
        line, held = held + line.strip(), ""
        if line.endswith("\\") and len(line) < 65536:
            held = line[:-1] + " "
        elif line and line[0] not in "#;":
            yield number, line


class _Unusable(Exception):
    """A fault of one template, which spoils no other."""


class _Writer:
    def __init__(self, folder: Path | None, language: str) -> None:
        self.rules: dict[str, list[str]] = {}  # by "Intent.name"
        self.missing: dict[str, None] = {}  # what the present template lacks
        self.steps = 0
        self._folder, self._language = folder, language
        self._known: dict[str, tuple[list[str], dict[str, None]]] = {}

    def sentences(self, template: str, intent: str, depth: int) -> list[str]:
        for pattern, replacement in _TO_JSGF:
            template = pattern.sub(replacement, template)
        try:
            body = parse_expansion(Source("", template), rhasspy=True)[0]
        except VocabularyError as error:
            raise _Unusable(str(error).partition(": ")[2]) from None
        return self._write(body, intent, depth)

    def _write(self, part: Expansion, intent: str, depth: int) -> list[str]:
        if depth > MAX_DEPTH:
            raise _Unusable(f"a rule holds itself, or rules and groups nest deeper than the limit of {MAX_DEPTH}")
        ways: list[str] = []
        match part:
            case Token(text):
                return [text]
            case Repeat():
                raise _Unusable("a part that repeats, with + or *, cannot be written out")
            case Tagged(body):
                return self._write(body, intent, depth + 1)
            case Reference(name):
                return self._refer(name if name[0] == "$" or "." in name else f"{intent}.{name}", depth + 1)
            case Choice(branches):
                for branch in branches:
                    ways += self._write(branch, intent, depth + 1)
                    self._count(len(ways), 1)
            case Series(parts):
                ways = [""]
                for tails in (self._write(each, intent, depth + 1) for each in parts):
                    self._count(len(ways) * len(tails), len(ways) * len(tails))
                    ways = [f"{head} {tail}".strip()[: MAX_PHRASE_CHARACTERS + 2] for head in ways for tail in tails]
        self._count(0, len(ways))
        return list(dict.fromkeys(ways))

    def _count(self, sentences: int, steps: int) -> None:
        if sentences > MAX_SENTENCES or self.steps > _MAX_STEPS:
            raise _Unusable(f"stands for more than the limit of {MAX_SENTENCES:,} sentences; write it as a grammar")
        self.steps += steps

    def _refer(self, name: str, depth: int) -> list[str]:
        if name not in self._known:
            outer, self.missing = self.missing, {}
            ways: list[str] = []
            for template in self._slot(name[1:]) if name[0] == "$" else self._rule(name):
                ways += self.sentences(template, name.rpartition(".")[0], depth)
                self._count(len(ways), 1)
            self._known[name], self.missing = (ways, self.missing), outer
        self.missing |= self._known[name][1]
        return self._known[name][0]

    def _rule(self, name: str) -> list[str]:
        if name.lower() not in self.rules:
            self.missing[f"the rule <{name[:60]}> is not defined"] = None
        return self.rules.get(name.lower(), [])

    def _slot(self, name: str) -> list[str]:
        path = self._folder / "slots" / name if self._folder and ".." not in name and len(name) < 200 else None
        if path and path.is_file():
            return [line for _, line in _lines(read_text(path, _MAX_SLOT_BYTES))]
        if name not in _BUILT_IN:
            self.missing[f"there is no file slots/{name[:60]} beside it for ${name[:60]}"] = None
        return _BUILT_IN[name][self._language].split() if name in _BUILT_IN else []
