"""Chooses fixed-point scales: decimals and simple fractions stay exact, and the rest is rounded to the safe side."""

import math
import struct
from fractions import Fraction

import numpy as np

NOISE = 1e-12  # Relative error of a float that still counts as the fraction that was meant.
FEWEST_STEPS = 20
MOST_PARTS = 10**6
ROUND_SCALES = (60000, 6000, 600, 60, 10, 1)  # Halves, thirds and decimals among irrational values stay whole too.


def denominator(values: np.ndarray, most: float) -> int | None:
    """The least whole number, up to `most`, that makes every value whole."""
    values, found = np.abs(values.ravel()), 1
    for sample in values[:64], values:  # The short look rules out irrational values without a pass over them all.
        while len(sample := sample[_inexact(sample * found)]):
            wider = math.lcm(found, Fraction(float(sample[0])).limit_denominator(max(int(most), 1)).denominator)
            if wider == found or wider > most:
                return None
            found = wider
    return found if found <= most else None


def common_unit(values: np.ndarray, room: float) -> float | None:
    """The largest amount of which every value is a whole multiple, if a scale within `room` can resolve it."""
    parts = denominator(values, max(room, MOST_PARTS))
    if parts is None or values.max() * parts >= 2**53:
        return None
    unit = int(np.gcd.reduce(np.rint(values * parts).astype(np.int64))) / parts
    return unit if unit * room >= 1 else None


def _inexact(scaled: np.ndarray) -> np.ndarray:
    return np.abs(scaled - np.rint(scaled)) > NOISE * scaled


def is_whole(values: np.ndarray, room: float, exactly: bool = False) -> bool:
    """Whether a scale within `room`, or with `exactly` that very scale, makes every value whole."""
    return not _inexact(values * room).any() if exactly else room >= 1 and denominator(values, room) is not None


def is_coarse(values: np.ndarray, scale: float) -> bool:
    """Whether rounding to this scale loses a good part of a typical value."""
    values = values[(values > 0) & np.isfinite(values)]
    return len(values) > 0 and np.median(values) * scale < FEWEST_STEPS and not is_whole(values, scale, exactly=True)


def float32_bits(value: float) -> int:
    return int.from_bytes(struct.pack("<f", value), "little")


def choose_scale(room: float, *groups: np.ndarray) -> float:
    """The largest scale within `room` that keeps as many of the groups exact as it can, the first ones first."""
    if room < 1:
        return 10.0 ** math.floor(math.log10(room))
    base = 1
    for group in groups:
        wider = math.lcm(base, denominator(group, room) or 1)
        base = wider if wider <= room else base
    base = next(wider for each in ROUND_SCALES if (wider := math.lcm(base, each)) <= room)
    return float(base * (room // base))


def round_up(values: np.ndarray, scale: float, most: int) -> np.ndarray:
    scaled = values * (scale * (1 - NOISE))
    return np.ceil(np.minimum(scaled, most, out=scaled), out=scaled).astype(np.int32)


def round_down(values: np.ndarray, scale: float, most: int) -> np.ndarray:
    return np.floor(np.minimum(values * (scale * (1 + NOISE)), most)).astype(np.int32)
