"""A design's screens: which there are, and the edits that make, rename and delete one."""

import difflib
import functools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from vsrphone.design.design import LIST, PRODUCT, Plan
from vsrphone.design.entry import Entry, Role
from vsrphone.errors import VocabularyError
from vsrphone.limits import MAX_SCREENS

CHOICE = "choice"  # not a screen, but named like one: while the best five are shown
RINGING = "ringing"  # likewise: while a timer or an alarm rings
PHONE_SCREENS = (
    "home",
    "contacts",
    "keypad",
    "outgoing",
    "incoming",
    "active",
    "messages",
    "compose",
    "music",
    "settings",
    CHOICE,
    RINGING,
)
MAX_NAME_CHARACTERS = 40

Rearranged = tuple[Sequence[Entry], Plan]


@functools.lru_cache(maxsize=1024)
def names_in(screens: str) -> tuple[str, ...]:
    """Of an entry's `screen`."""
    return tuple(screens.lower().replace(",", " ").replace(";", " ").split())


def screen_names(plan: Plan) -> tuple[str, ...]:
    return plan.screens if plan.kind == PRODUCT else (*PHONE_SCREENS, *plan.screens)


def named_screens(entries: Sequence[Entry]) -> tuple[str, ...]:
    """Those that the entries are heard on or lead to, in the order of mention."""
    mentions = dict.fromkeys(text for entry in entries for text in (entry.screen, entry.leads_to) if text)
    return tuple(dict.fromkeys(name for text in mentions for name in names_in(text)))


def as_name(typed: str) -> str:
    """ "Main menu" becomes "main-menu", since spaces part the screens of an entry."""
    return "-".join(re.findall(r"[^\s,;]+", typed.lower()))


def with_plain_names(entries: Sequence[Entry], known: Iterable[str], is_own_file: bool) -> list[Entry]:
    """Entries from a file, with their screens as `as_name` writes them. `known` are the screens that there are anyway.

    Spaces part several screens too. So "Main Menu" is one screen, and "home music" two, by what else is named.
    """
    cells = {entry.screen: re.split("[,;\n]", entry.screen) for entry in entries}
    alone = {*known, *(as_name(target) for target in {entry.leads_to for entry in entries})}
    alone |= {as_name(part) for parts in cells.values() for part in parts if len(part.split()) == 1}

    def names(part: str) -> Sequence[str]:
        words = names_in(part)
        share = sum(word in alone for word in words) / max(len(words), 1)
        several = as_name(part) not in alone and (share == 1 or (part.islower() and (share > 0 or is_own_file)))
        return words if several else [as_name(part)]

    plain = {cell: " ".join(name for part in parts for name in names(part) if name) for cell, parts in cells.items()}

    def renamed(entry: Entry) -> Entry:
        screen, leads_to = plain[entry.screen], entry.leads_to and as_name(entry.leads_to)
        same = (screen, leads_to) == (entry.screen, entry.leads_to)
        return entry if same else replace(entry, screen=screen, leads_to=leads_to)

    return list(map(renamed, entries))


def strange_screens(entries: Sequence[Entry], sure: Sequence[str]) -> Iterator[tuple[int, str, str]]:
    """For each screen that is not `sure`: the first entry that names it, its name, and a sure one that is like it."""
    seen = {*sure, CHOICE}
    for place, entry in enumerate(entries):
        for name in (*names_in(entry.screen), *names_in(entry.leads_to)):
            if name not in seen:
                seen.add(name)
                yield place, name, "".join(difflib.get_close_matches(name, sure, 1, 0.75))


def with_screens(plan: Plan, names: Iterable[str], source: str) -> Plan:
    """With those of `names` that it lacks. `source` is the file that names them."""
    screens = (*plan.screens, *(name for name in names if name not in (*screen_names(plan), CHOICE)))
    if len(screens) > MAX_SCREENS:
        problem = f"names more than the limit of {MAX_SCREENS} screens, from “{screens[MAX_SCREENS][:40]}” on"
        raise VocabularyError(f"{source}: {problem}")
    return replace(plan, screens=screens)


def title_of(name: str) -> str:
    return name.replace("-", " ").capitalize()


def _check_new(name: str, plan: Plan) -> None:
    if not 0 < len(name) <= MAX_NAME_CHARACTERS:
        raise VocabularyError(f"A screen's name has from 1 to {MAX_NAME_CHARACTERS} characters")
    if name in screen_names(plan) or name == CHOICE:
        raise VocabularyError(f"The name “{name}” is taken")


def add_screen(name: str, entries: Sequence[Entry], plan: Plan) -> Rearranged:
    """A plain list that gets a screen becomes a product."""
    plan = replace(plan, kind=PRODUCT, screens=()) if plan.kind == LIST else plan
    _check_new(name, plan)
    if len(plan.screens) == MAX_SCREENS:
        raise VocabularyError(f"A design has at most {MAX_SCREENS} screens")
    return entries, replace(plan, screens=(*plan.screens, name))


def add_named_screens(named: Sequence[Entry], entries: Sequence[Entry], plan: Plan) -> Rearranged:
    """In a product, naming a screen makes it."""
    for name in named_screens(named) if plan.kind == PRODUCT else ():
        if name not in (*plan.screens, CHOICE):
            plan = add_screen(name, entries, plan)[1]
    return entries, plan


def rename_screen(old: str, new: str, entries: Sequence[Entry], plan: Plan) -> Rearranged:
    _check_new(new, plan)
    screens = tuple(new if name == old else name for name in plan.screens)
    return [_renamed(entry, old, new) for entry in entries], replace(plan, screens=screens)


def delete_screen(name: str, entries: Sequence[Entry], plan: Plan) -> Rearranged:
    """The commands that were heard only there go with it."""
    if plan.kind == PRODUCT and plan.screens == (name,):
        raise VocabularyError("A product needs at least one screen")
    kept = [entry for entry in entries if set(names_in(entry.screen)) != {name} or entry.role is Role.LIST]
    screens = tuple(each for each in plan.screens if each != name)
    return [_renamed(entry, name, "") for entry in kept], replace(plan, screens=screens)


def start_on(name: str, entries: Sequence[Entry], plan: Plan) -> Rearranged:
    return entries, replace(plan, screens=tuple(sorted(plan.screens, key=lambda each: each != name)))


def _renamed(entry: Entry, old: str, new: str) -> Entry:
    if old in (names := names_in(entry.screen)):
        entry = replace(entry, screen=" ".join(filter(None, (new if name == old else name for name in names))))
    return replace(entry, leads_to=new) if entry.leads_to == old else entry
