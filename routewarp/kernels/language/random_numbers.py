"""Counter-based random numbers: a key and a counter name a number, on any device and in any order."""

from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.numbers import int32, int64, leading_zeros, unsigned, wrapped

FRACTION_BITS = 16
LN_2 = 45426  # Times 2**16.


@formula
def high_bits(bits: int, dropped: int) -> int:
    """Shifted right, with zeros coming in."""
    return wrapped(unsigned(bits) >> dropped)


@formula
def draw(key: int, counter: int) -> int:
    """32 random bits, so of either sign. The multipliers are a low-bias pair from Wellons's hash prospector."""
    bits = wrapped(key + counter * 0x61C88647)
    bits = wrapped((bits ^ high_bits(bits, 16)) * 0x21F0AAAD)
    bits = wrapped((bits ^ high_bits(bits, 15)) * 0x735A2D97)
    return bits ^ high_bits(bits, 15)


@formula
def below(key: int, counter: int, limit: int) -> int:
    """A whole number from 0, and below the limit."""
    return int32((unsigned(draw(key, counter)) * unsigned(limit)) >> 32)


@formula
def exponential(key: int, counter: int) -> int:
    """-ln(uniform), times 2**FRACTION_BITS. It is linear between powers of two, as a logarithm differs by device."""
    bits = draw(key, counter) | 1
    halvings = leading_zeros(bits)
    fraction = high_bits(~wrapped(bits << halvings), 31 - FRACTION_BITS)
    return int32((int64((halvings << FRACTION_BITS) + fraction) * LN_2) >> 16)
