"""Which dialogue a design has."""

from vsrphone.design.design import PRODUCT, Design
from vsrphone.dialogue import Dialogue
from vsrphone.phone.phone import Phone


def dialogue_of(design: Design, screen: str = "") -> Dialogue:
    """A design that is no product's is the phone's, whose actions change its screens."""
    own = design.plan.kind == PRODUCT or design.rules
    return Dialogue(design, screen) if own else Phone(design.entries, design.plan, screen)
