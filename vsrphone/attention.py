"""How a device is listening: an argument at run time, so that one compiled screen serves them all."""

from enum import IntEnum

AWAKE_FRAMES = 400  # six seconds, after the wake phrase and after each command


class Attention(IntEnum):
    """The less likely it is that the device is meant, the better evidence the confidence asks for."""

    ASLEEP = 0  # nothing but the wake phrase, and a command after it, is heard
    OVERHEARING = 1  # it waits on its first screen, and most of what it hears is talk
    ATTENTIVE = 2  # a command is expected
    ADDRESSED = 3  # woken, or with push-to-talk: no wake phrase is needed, and `addressed` entries are heard too
