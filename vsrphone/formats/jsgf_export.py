"""A design as a JSGF grammar: a public rule for each action, and a rule for each list and slot.

JSGF has no screens, questions or pronunciations, so these are left out.
"""

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path

from vsrphone.compiler.binding import Need
from vsrphone.compiler.samples import mistakes
from vsrphone.compiler.slots import Scope
from vsrphone.design.entry import FRAMING, Entry, Role
from vsrphone.design.patterns import definition
from vsrphone.design.rules import Choice, Expansion, Listed, Reference, Repeat, Series, Tagged, Token, optional
from vsrphone.design.syntax import as_words, parse, slot_of, write
from vsrphone.design.values import SHOW_CONTACT
from vsrphone.errors import Skipped, VocabularyError
from vsrphone.language.codes import ENGLISH
from vsrphone.storage import write_atomically

_OR = "\n    | "


def write_jsgf(path: Path | str, entries: Sequence[Entry], language: str = ENGLISH) -> list[Skipped]:
    """Returns the entries that have a mistake, and are left out."""
    text, skipped = format_jsgf(entries, Path(path).stem, language)
    try:
        write_atomically(Path(path), text.encode("utf-8", "replace"))
    except OSError as error:
        raise VocabularyError(f"{path}: not saved: {error.strerror}") from None
    return skipped


def format_jsgf(entries: Sequence[Entry], name: str, language: str = ENGLISH) -> tuple[str, list[Skipped]]:
    skipped = mistakes(entries, language)
    faulty = {each.text for each in skipped}
    usable = [entry for entry in entries if entry.text not in faulty]
    writer, actions = _Writer(usable, language), dict[str, list[str]]()
    for entry in usable:
        if entry.is_contact:
            actions[SHOW_CONTACT] = [writer.pattern("<contact>")]
        elif entry.role is Role.DECOY:
            skipped.append(Skipped(None, entry.text, "JSGF has no way to write a decoy"))
        elif entry.role is not Role.LIST:
            written = writer.pattern(entry.text) if entry.is_pattern else as_words(entry.text)
            actions.setdefault(entry.purpose, []).append(written)
    frame = {
        action: writer.rule(action, f"({' | '.join(actions.pop(action))}) {{}}")
        for action in FRAMING
        if action in actions
    }
    if not actions:
        raise VocabularyError("There is no command to export")
    before = (f"<{frame[Role.WAKE]}> " if Role.WAKE in frame else "") + (
        f"[<{frame[Role.BEFORE]}>] " if Role.BEFORE in frame else ""
    )
    after = f" [<{frame[Role.AFTER]}>]" if Role.AFTER in frame else ""
    locale = "" if language == ENGLISH else f" {language}"
    lines = [f"#JSGF V1.0 UTF-8{locale};", f"grammar {_as_name(name)};", ""]
    for action, phrases in actions.items():
        body = _OR.join(dict.fromkeys(phrases))
        lines.append(
            f"public <{writer.free_name(action or 'phrase')}> = {f'{before}({body}){after}' if frame else body};"
        )
    lines += ["", *(f"<{name}> = {body};" for name, body in writer.rules.items()), ""]
    return "\n".join(lines), skipped


def _as_name(text: str) -> str:
    text = text.replace("*", "star").replace("#", "hash")
    return re.sub(r"^(?=\d|$|(?i:null|void)$)|\W", "_", text)


class _Writer:
    def __init__(self, entries: Sequence[Entry], language: str) -> None:
        self.rules: dict[str, str] = {}
        self._scope, self._taken = Scope(entries, None, language), set[str]()
        self._names: dict[tuple[str, str], str] = {}
        self._lines: dict[str, list[str]] = {}
        for entry in (entry for entry in entries if entry.role is Role.LIST):
            if found := definition(entry.text):
                self._lines.setdefault(found[1].lower(), []).append(entry.text)

    def free_name(self, wanted: str) -> str:
        name = _as_name(wanted)
        while name.lower() in self._taken:
            name += "_"
        self._taken.add(name.lower())
        return name

    def rule(self, wanted: str, body: str) -> str:
        self.rules[name := self.free_name(wanted)] = body
        return name

    def pattern(self, text: str) -> str:
        return write(_plain(parse(text)), self._slot)

    def _slot(self, reference: str) -> str:
        slot = slot_of(reference)
        if (slot.name, slot.kind) not in self._names:
            name = self._names[slot.name, slot.kind] = self.rule(slot.name, "<VOID>")
            if slot.kind in self._lines:
                self.rules[name] = _OR.join(map(self.pattern, self._lines[slot.kind]))
            else:
                with contextlib.suppress(VocabularyError):  # no line of its list can be used
                    (rule,) = self._scope.resolve({"": (Need(slot.name, slot.kind, (), True), 0)}, "").values()
                    self.rules[name] = write(_plain(rule.body))
        return self._names[slot.name, slot.kind]


def _plain(part: Expansion) -> Expansion:
    """With nothing that JSGF lacks."""
    match part:
        case Reference(name) if slot_of(name).question:
            return optional(part)
        case Listed(entries, tags):
            texts = ["".join(tag for tag in own if isinstance(tag, str)) for own in tags]
            words = [Token(entry.text, 0) for entry in entries]
            tagged = tuple(Tagged(word, text) if text else word for word, text in zip(words, texts, strict=True))
            return Choice(tagged, (0.0,) * len(entries))
        case Series(parts):
            return Series(tuple(map(_plain, parts)))
        case Choice(branches, nats):
            return Choice(tuple(map(_plain, branches)), nats)
        case Repeat(body):
            return Repeat(_plain(body))
        case Tagged(body, tag):
            return Tagged(_plain(body), tag)
    return part
