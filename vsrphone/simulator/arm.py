"""What the ARM and Thumb instruction sets share: registers, conditions, the barrel shifter, and how a run ends.

Registers are held as unsigned values in 64-bit integers, so that a carry is simply bit 32.
"""

from vsrphone.jit.kernels import inline_kernel

WORD = 0xFFFFFFFF
SP, LR, PC = 13, 14, 15
RETURN_ADDRESS = 0xFFFFFFF0  # a jump here ends the run
RETURNED, BAD_INSTRUCTION, BAD_ADDRESS, OUT_OF_TIME = range(4)

# Forms of the second operand. A shift by a register is BY_REGISTER plus the kind of shift.
IMMEDIATE, LSL, LSR, ASR, ROR, RRX, BY_REGISTER = range(7)


def _passes(condition: int) -> int:
    mask = 0
    for flags in range(16):
        n, z, c, v = (bool(flags >> bit & 1) for bit in (3, 2, 1, 0))
        holds = (z, c, n, v, c and not z, n == v, not z and n == v, True)[condition >> 1]
        mask |= (holds != bool(condition & 1)) << flags
    return mask


# For each condition, bit NZCV is set if it passes with those flags.
PASSES = tuple(_passes(condition) for condition in range(16))


def immediate_shift(kind: int, distance: int) -> tuple[int, int]:
    """The form and distance that an instruction's two fields stand for, where a distance of 0 is special."""
    form = LSL + kind
    if distance == 0 and form == ROR:
        return RRX, 1
    return form, distance or (0 if form == LSL else 32)


@inline_kernel
def signed(value: int) -> int:
    return (value ^ 0x80000000) - 0x80000000


@inline_kernel
def shift(form: int, value: int, distance: int, carry: int) -> tuple[int, int]:
    """The barrel shifter's output and carry."""
    if distance == 0:
        return value, carry
    if form == LSL:
        wide = value << min(distance, 33)
        return wide & WORD, wide >> 32 & 1
    if form == RRX:
        return carry << 31 | value >> 1, value & 1
    if form == ROR:
        rotated = (value >> (distance & 31) | value << (32 - (distance & 31))) & WORD
        return rotated, rotated >> 31
    almost = (signed(value) if form == ASR else value) >> min(distance - 1, 33)
    return almost >> 1 & WORD, almost & 1
