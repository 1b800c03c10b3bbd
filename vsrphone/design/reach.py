"""The screens of a product that no command leads to, or away from."""

from collections.abc import Sequence

from vsrphone.design.design import PRODUCT, Plan
from vsrphone.design.entry import Entry
from vsrphone.design.screens import names_in

UNREACHED, UNLEFT = "cannot be reached", "cannot be left"


def dead_ends(entries: Sequence[Entry], plan: Plan) -> dict[str, str]:
    """What is wrong with each such screen. The phone's screens have keys, so they are never among them."""
    if plan.kind != PRODUCT or len(plan.screens) < 2:
        return {}
    exits: dict[str, set[str]] = {screen: set() for screen in plan.screens}
    for heard, target in {(entry.screen, entry.leads_to) for entry in entries if entry.is_command}:
        for screen in exits.keys() & names_in(heard) or exits:
            exits[screen] |= exits.keys() & {target} - {screen}
    reached = [plan.screens[0]]
    for screen in reached:  # it grows as it is walked
        reached += exits[screen].difference(reached)
    faults = {screen: [UNREACHED] * (screen not in reached) + [UNLEFT] * (not exits[screen]) for screen in exits}
    return {screen: " and ".join(own) for screen, own in faults.items() if own}
