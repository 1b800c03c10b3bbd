"""The product that the window sizes and exports."""

import functools

from vsrphone.compiler.screen import compile_design
from vsrphone.design.design import PHONE, Design
from vsrphone.language.pronouncer import Pronouncer
from vsrphone.phone.defaults import short_design
from vsrphone.target.product import Product, product_of


@functools.lru_cache(maxsize=2)
def whole_product(design: Design, pronouncer: Pronouncer) -> Product:
    """As `vsrphone export` makes it of this design, or for a phone, as it does without `--vocab`."""
    every = short_design(design) if design.plan.kind == PHONE else design
    return product_of(design, compile_design(every, pronouncer), pronouncer)
