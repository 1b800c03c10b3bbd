"""Thumb's arithmetic beyond adding and shifting: bit fields, saturation, and the Cortex-M4's DSP instructions."""

from typing import Any

import numpy as np

from vsrphone.jit.integers import int16, int64
from vsrphone.jit.kernels import inline_kernel, kernel
from vsrphone.simulator.arm import ROR, WORD, shift, signed
from vsrphone.simulator.thumb import instruction as op


@inline_kernel
def _field(value: int, lowest: int, bits: int, is_signed: int) -> int:
    sign = (1 << (bits - 1)) if is_signed else 0
    return ((value >> lowest & ((1 << bits) - 1)) ^ sign) - sign


@inline_kernel
def _half(value: int, top: int) -> int:
    return int64(int16(value >> 16 * top))


@inline_kernel
def _saturated(value: int, highest: int, is_signed: int) -> int:
    return min(max(value, -highest - 1 if is_signed else 0), highest)


@inline_kernel
def _dual(n: int, m: int, exchanged: int, sign: int) -> int:
    return _half(n, 0) * _half(m, exchanged) + sign * _half(n, 1) * _half(m, 1 - exchanged)


@kernel
def significant_bits(value: int) -> int:
    bits = 0
    for step in (16, 8, 4, 2, 1):
        if value >> (bits + step):
            bits += step
    return bits + (value >> bits)


@kernel
def _reversed(value: int, bits: int) -> int:
    """The word's fields of so many bits, in the opposite order."""
    result = 0
    for lowest in range(0, 32, bits):
        result = result << bits | _field(value, lowest, bits, 0)
    return result


@inline_kernel
def result_of(instruction: Any, r: np.ndarray) -> int:
    """For the operations from MLS on. The result may have more than 32 bits."""
    operation, n, m, a = instruction.operation, r[instruction.rn], r[instruction.rm], r[instruction.ra]
    value, distance, is_signed = int64(instruction.value), int64(instruction.distance), instruction.options & op.SIGNED
    if operation == op.SMLAD:
        return a + _dual(n, m, distance, 1)
    if operation == op.SMLSD:
        return a + _dual(n, m, distance, -1)
    if operation == op.SMLAXY:
        return a + _half(n, distance >> 1) * _half(m, distance & 1)
    if operation == op.SMLAW:
        return a + (signed(n) * _half(m, distance) >> 16)
    if operation == op.SMMLA:
        return a + (signed(n) * signed(m) + (distance << 31) >> 32)
    if operation == op.SMMLS:
        return a + ((distance << 31) - signed(n) * signed(m) >> 32)
    if operation == op.MLS:
        return a - n * m
    if operation == op.EXTEND:
        return n + _field(m | m << 32, distance, value, is_signed)
    if operation == op.EXTEND16:
        turned = shift(ROR, m, distance, 0)[0]
        return n + _field(turned, 0, 8, is_signed) & 0xFFFF | (n >> 16) + _field(turned, 16, 8, is_signed) << 16
    if operation == op.BFX:
        return _field(n, distance, value, is_signed)
    if operation == op.BFI:
        return r[instruction.rd] & ~value | n << distance & value
    if operation == op.MOVT:
        return r[instruction.rd] & 0xFFFF | value << 16
    if operation == op.PKH:
        return n & value | shift(int64(instruction.form), m, distance, 0)[0] & ~value
    if operation == op.SAT:
        return _saturated(signed(shift(int64(instruction.form), n, distance, 0)[0]), value, is_signed)
    if operation == op.SAT16:
        return _saturated(_half(n, 0), value, is_signed) & 0xFFFF | _saturated(_half(n, 1), value, is_signed) << 16
    if operation == op.QADD or operation == op.QSUB:
        other = _saturated(signed(n) << distance, WORD >> 1, 1)
        return _saturated(signed(m) + (other if operation == op.QADD else -other), WORD >> 1, 1)
    if operation == op.USADA8:
        for lowest in range(0, 32, 8):
            a += abs(_field(n, lowest, 8, 0) - _field(m, lowest, 8, 0))
        return a
    if operation == op.CLZ:
        return 32 - significant_bits(m)
    swapped = _reversed(m, 1 if operation == op.RBIT else 8)
    if operation == op.REV16:
        return swapped >> 16 | swapped << 16
    return _half(swapped, 1) if operation == op.REVSH else swapped


@inline_kernel
def long_result_of(instruction: Any, r: np.ndarray) -> int:
    """All 64 bits of a LONG_MLA."""
    n, m, low, high = r[instruction.rn], r[instruction.rm], r[instruction.ra], r[instruction.rd]
    form, variant = instruction.form, int64(instruction.distance)
    if form == op.HALVES:
        product = _half(n, variant >> 1) * _half(m, variant & 1)
    elif form > op.HALVES:
        product = _dual(n, m, variant, 1 if form == op.DUAL_SUM else -1)
    else:
        product = signed(n) * signed(m) if instruction.options & op.SIGNED else n * m
    if form == op.PRODUCT_ALONE:
        return product
    return product + low + (high if form == op.UMAAL else high << 32)


@inline_kernel
def parallel(instruction: Any, n: int, m: int) -> tuple[int, int]:
    """Two or four sums or differences, and the GE flags as a mask of the result's bytes."""
    bits, is_signed = int64(instruction.distance), instruction.options & op.SIGNED
    mask, result, greater, subtracting = (1 << bits) - 1, 0, 0, int64(instruction.value)
    if instruction.options & op.ROTATED:
        m = shift(ROR, m, 16, 0)[0]
    for lowest in range(0, 32, bits):
        left, right = _field(n, lowest, bits, is_signed), _field(m, lowest, bits, is_signed)
        lane = left - right if subtracting & 1 else left + right
        greater |= (mask if lane >= (0 if is_signed or subtracting & 1 else mask + 1) else 0) << lowest
        if instruction.form == op.SATURATES:
            lane = _saturated(lane, mask >> 1 if is_signed else mask, is_signed)
        elif instruction.form == op.HALVED:
            lane >>= 1
        result |= (lane & mask) << lowest
        subtracting >>= 1
    return result, greater
