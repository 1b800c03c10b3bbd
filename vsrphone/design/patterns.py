"""Telling a phrase that is said as it stands from a pattern, which `design/syntax.py` reads."""

import re

MAX_PATTERN_CHARACTERS = 5000

# Round brackets without a bar, and square ones round the whole text, are only punctuation. So is HTML.
_SIGNS = re.compile(r"\||.\[[^\[]*\]|\].*\[|^\[[^\]]*\].|<[-\w*][-\w .:+*]*(\?[^<>]*)?>|\{\w+=[^{}]*\}")
_ANY_SIGN = re.compile(r"[|\[<{]")
_DEFINITION = re.compile(r"\s*<\s*([^\W\d][-\w]*)\s*>\s*=")


def has_syntax(text: str) -> bool:
    return bool(_ANY_SIGN.search(text) and "</" not in text and _SIGNS.search(text[: MAX_PATTERN_CHARACTERS + 1]))


def definition(text: str) -> re.Match[str] | None:
    """For `<room> = hall | kitchen`, a match that ends after the `=`, with the list's name as its group."""
    return _DEFINITION.match(text) if "=" in text else None


def quoted(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'


def as_it_stands(text: str) -> str:
    """A phrase that says just `text`, whatever signs that holds."""
    return quoted(text) if has_syntax(text) else text
