"""Whether the handset shows a table as the phone's, or as a product of its own."""

from dataclasses import replace

from vsrphone.design import screens
from vsrphone.design.design import FIRST_SCREEN, LIST, PRODUCT, Design, Plan
from vsrphone.phone.actions import is_known


def plan_of(design: Design) -> Plan:
    """One that names no screen is a product's if most of its actions are none of the phone's."""
    plan, actions = screens.plan_of(design), {entry.action for entry in design.entries} - {""}
    own = 2 * sum(map(is_known, actions)) < len(actions) and not screens.named_screens(design.entries)
    return replace(plan, kind=PRODUCT, screens=(FIRST_SCREEN,)) if plan.kind == LIST and own else plan
