"""Telling a phrase that is said as it stands from a pattern, which `grammar/syntax.py` reads."""

import re

from vsrphone.lexicon.vocabulary import CONTACT_ACTIONS, NO_COMMANDS, Entry

MAX_PATTERN_CHARACTERS = 5000

# Round brackets without a bar, and square ones round the whole text, are only punctuation. So is HTML.
_SIGNS = re.compile(r"\||.\[[^\[]*\]|\].*\[|^\[[^\]]*\].|<[-\w][-\w .:+]*(\?[^<>]*)?>|\{\w+=[^{}]*\}")
_ANY_SIGN = re.compile(r"[|\[<{]")
_DEFINITION = re.compile(r"\s*<\s*([^\W\d][-\w]*)\s*>\s*=")


def has_syntax(text: str) -> bool:
    return bool(_ANY_SIGN.search(text) and "</" not in text and _SIGNS.search(text[: MAX_PATTERN_CHARACTERS + 1]))


def is_pattern(entry: Entry) -> bool:
    """A contact's name never is one. Nor is a text with phones of its own, unless it has a slot or is in quotes."""
    if not has_syntax(entry.text) or entry.action in CONTACT_ACTIONS:
        return False
    return not entry.pronunciations or "<" in entry.text or entry.text.startswith('"')


def definition(text: str) -> re.Match[str] | None:
    """For `<room> = hall | kitchen`, a match that ends after the `=`, with the list's name as its group."""
    return _DEFINITION.match(text) if "=" in text else None


def is_definition(entry: Entry) -> bool:
    return bool(definition(entry.text)) and is_pattern(entry)


def is_command(entry: Entry) -> bool:
    """Whether someone says it to make something happen."""
    return entry.action not in NO_COMMANDS and not is_definition(entry)


def quoted(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'


def as_it_stands(text: str) -> str:
    """A phrase that says just `text`, whatever signs that holds."""
    return quoted(text) if has_syntax(text) else text
