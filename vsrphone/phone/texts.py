"""The handset's own texts in each language. `resources/languages/XX/handset.json` has them by their English."""

import functools
import json
import re

from vsrphone.language.codes import ENGLISH
from vsrphone.paths import RESOURCES


@functools.cache
def translations(language: str) -> dict[str, str]:
    if language == ENGLISH:
        return {}
    return json.loads((RESOURCES / "languages" / language / "handset.json").read_bytes())


def translated(language: str, text: str, *values: object) -> str:
    """`values` take the places of its `{}`, as they are. A text that has no translation stays."""
    text = translations(language).get(text, text)
    return text.format(*values) if values else text


def with_slots_translated(language: str, wording: str) -> str:
    """The slots that the phrase language itself names, such as ‹contact›."""
    return re.sub("‹[^›]*›", lambda slot: translated(language, slot[0]), wording)
