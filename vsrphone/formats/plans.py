"""The kind and the screens of a design whose file does not state them."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from vsrphone.design.design import FIRST_SCREEN, LIST, PRODUCT, Plan
from vsrphone.design.document import parse_document
from vsrphone.design.entry import Entry
from vsrphone.design.screens import PHONE_SCREENS, named_screens, names_in, strange_screens, with_screens
from vsrphone.paths import RESOURCES
from vsrphone.text import read_text


def settled(entries: Sequence[Entry], plan: Plan, source: str) -> Plan:
    """A list is a product's if it leads between screens, or names none and most of its actions are not the phone's."""
    named, actions = named_screens(entries), {entry.action for entry in entries} - {""}
    own = not named and 2 * sum(_verb(action) in _phone_verbs() for action in actions) < len(actions)
    if plan.kind == LIST and (own or any(entry.leads_to for entry in entries)):
        plan = replace(plan, kind=PRODUCT)
    plan = with_screens(plan, named, source)
    return replace(plan, screens=(FIRST_SCREEN,)) if plan.kind == PRODUCT and not plan.screens else plan


def doubtful_screens(entries: Sequence[Entry], plan: Plan) -> Iterator[tuple[int, str]]:
    """Where naming a screen makes it, a misspelt one is a dead end or out of reach. With the entry's place."""
    heard = {name for screens in {entry.screen for entry in entries} for name in names_in(screens)}
    reached = {*plan.screens[:1], *(entry.leads_to for entry in entries)}
    sure = [name for name in plan.screens if name in heard & reached] if plan.kind == PRODUCT else PHONE_SCREENS
    strange = list(strange_screens(entries, sure))
    for place, name, like in strange:
        advice = f"; is “{like}” meant?" if like else ""
        if plan.kind != PRODUCT:
            if like:
                yield place, f"“{name}” is none of the phone's screens{advice}"
        elif name not in reached:
            yield place, f"no entry leads to the screen “{name}”{advice}"
        elif like or any(other not in reached for _, other, _ in strange):
            yield place, f"no entry is for the screen “{name}”{advice}"


def _verb(action: str) -> str:
    return action.partition(":")[0].strip().lower()


@functools.cache
def _phone_verbs() -> frozenset[str]:
    path = RESOURCES / "phone-vocabulary.json"
    return frozenset(_verb(entry.action) for entry in parse_document(read_text(path), str(path)).entries)
