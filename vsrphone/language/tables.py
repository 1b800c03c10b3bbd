"""Reading a language's TOML files, whose lists are written as running text."""

import re
import tomllib
from collections.abc import Iterable, Sequence
from typing import Any

from vsrphone.paths import RESOURCES

FOLDER = RESOURCES / "languages"

Ways = dict[str, list[str]]  # for each key the ways to say it, the commonest first
Rewrites = Sequence[Sequence[str]]  # each is a pattern and what replaces it


def read_table(language: str, name: str) -> dict[str, Any]:
    return tomllib.loads((FOLDER / language / f"{name}.toml").read_text(encoding="utf-8"))


def items_of(text: str) -> list[str]:
    """Commas part them."""
    return [" ".join(item.split()) for item in text.split(",") if item.strip()]


def ways_of(text: str) -> Ways:
    """Such as "st=street/saint, rd=road". The key may be "=" itself."""
    return {item[: item.index("=", 1)]: item[item.index("=", 1) + 1 :].split("/") for item in items_of(text)}


def rewritten(text: str, rewrites: Rewrites) -> str:
    for pattern, replacement in rewrites:
        text = re.sub(pattern, replacement, text)
    return text


def with_rewritten(texts: Iterable[str], rewrites: Rewrites) -> list[str]:
    """The texts, and then what each rewrite makes of all that come before it."""
    ways = list(texts)
    for pattern, replacement in rewrites:
        ways += [re.sub(pattern, replacement, way) for way in ways]
        ways = list(dict.fromkeys(ways))
    return list(dict.fromkeys(ways))
