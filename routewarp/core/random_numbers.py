"""Counter-based random numbers: a key and a counter name a number, on any device and in any order."""

from routewarp.core.lanes import formula

MASK = 0xFFFFFFFF
FRACTION_BITS = 16


@formula
def draw(key: int, counter: int) -> int:
    """32 random bits. The multipliers are a low-bias pair from Wellons's hash prospector."""
    bits = (key + counter * 0x61C88647) & MASK
    bits = ((bits ^ (bits >> 16)) * 0x21F0AAAD) & MASK
    bits = ((bits ^ (bits >> 15)) * 0x735A2D97) & MASK
    return bits ^ (bits >> 15)


@formula
def below(key: int, counter: int, limit: int) -> int:
    return (draw(key, counter) * limit) >> 32


@formula
def exponential(key: int, counter: int) -> int:
    """-ln(uniform), times 2**FRACTION_BITS. It is linear between powers of two, as a logarithm differs by device."""
    bits, halvings = draw(key, counter) | 1, 0
    while bits < 1 << 31:
        bits, halvings = bits << 1, halvings + 1
    fraction = (MASK - bits) >> (31 - FRACTION_BITS)
    return (((halvings << FRACTION_BITS) + fraction) * 45426) >> 16  # ln 2
