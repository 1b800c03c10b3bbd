"""A small product with a wake phrase, screens and questions."""

from dataclasses import replace

from vsrphone import Design, Entry, Role
from vsrphone.design.design import PRODUCT, Plan

OVEN = Design(
    (
        Entry("hello kitchen", role=Role.WAKE),
        Entry("<dish> = pizza | bread | potatoes"),
        Entry(
            "bake [the] <dish? What shall I bake?> [for <minutes: 1..60? How many minutes?> minutes]",
            action="bake",
            screen="idle",
            leads_to="baking",
        ),
        Entry("pause the oven", action="pause", screen="baking", leads_to="paused"),
        Entry("carry on", action="resume", screen="paused", leads_to="baking"),
        Entry("switch it off", action="off", screen="baking paused", leads_to="idle"),
        Entry("what time is it", action="time"),
    ),
    plan=Plan(PRODUCT, ("idle", "baking", "paused")),
)

_SPEECH = {
    "wake": {"reply": "Yes?"},
    "bake": {"reply": "Baking {dish} [for {minutes} minutes]"},
    "off": {"reply": "It is off"},
}
TALKING_OVEN = replace(
    OVEN,
    entries=(
        *(replace(entry, **_SPEECH.get(entry.purpose, {})) for entry in OVEN.entries),
        Entry("clean yourself", action="clean", confirm="?", reply="Cleaning"),
        Entry("burn [the] <dish?>", action="burn", confirm="Burn the {dish}?", reply="{dish} it is", leads_to="baking"),
    ),
)
