"""Another tool's names for lists and rules, as the phrase language can hold them."""

import re
from collections.abc import Collection, Hashable

BUILT_IN = ("contact", "time", "number", "digit", "digits", "duration", "date", "text")


class Names:
    """Each thing gets a name of its own, in any letter case, and none of the `reserved`."""

    def __init__(self, reserved: Collection[str] = BUILT_IN) -> None:
        self._names: dict[Hashable, str] = {}
        self._taken = {"null", "void", *reserved}

    def __contains__(self, thing: Hashable) -> bool:
        return thing in self._names

    def of(self, thing: Hashable, wanted: str) -> str:
        if thing not in self._names:
            name = stem = re.sub(r"^(?=[\d-]|$)|[^-\w]", "_", wanted)
            count = 0
            while name.lower() in self._taken:
                count += 1
                name = f"{stem}_{count if count > 1 else ''}"
            self._names[thing] = name
            self._taken.add(name.lower())
        return self._names[thing]


def slot(name: str, kind: str) -> str:
    """The reference to a list or a range that fills the slot `name`."""
    return kind if name == kind.lower() else f"{name}: {kind}"
