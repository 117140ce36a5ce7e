"""The kinds of number in a kernel, and the conversions between them.

An integer has 32 bits unless it comes from `int64`, from a constant that needs more, or from a sum with one of those.
A float has 32 bits too. A formula keeps each value within its bits, so that it means the same here in
plain Python as on a device.
"""

from typing import Annotated, Any

import numpy as np

from routewarp.kernels.language.lanes import Lanes, formula, smaller

Int64 = Annotated[int, 64]  # For a field of a job.
INT32_MAX = (1 << 31) - 1


def int32(value: Lanes) -> Lanes:
    """A value that fits in 32 bits. A float is cut towards zero."""
    return int(value)


def int64(value: Lanes) -> Lanes:
    return int(value)


def float32(value: Lanes) -> Lanes:
    return np.float32(value)


def wrapped(value: Any) -> Lanes:
    """The low 32 bits, as a signed integer. What is worked out inside the call may overflow."""
    return (value + (1 << 31)) % (1 << 32) - (1 << 31)


def unsigned(bits: Any) -> Lanes:
    """32 bits as a number from 0, which takes 64."""
    return bits & 0xFFFFFFFF


def leading_zeros(bits: int) -> int:
    return 32 - unsigned(bits).bit_length()


def float_of(bits: Lanes) -> Lanes:
    """The float32 that these bits spell. Tables hold only integers, so that is how they hold a weight."""
    return np.int32(bits).view(np.float32)


def bits_of(value: Lanes) -> Lanes:
    return int(np.float32(value).view(np.int32))


def square_root(value: Lanes) -> Lanes:
    return np.sqrt(value)


@formula
def weigh(amount: Lanes, weight: int, limit: int) -> Lanes:
    """`amount * weight`, cut to an integer and to `limit`. The weight is the bits of a float32."""
    return int32(smaller(float32(amount) * float_of(weight), float32(limit)))


@formula
def ratio(numerator: int, denominator: int) -> int:
    """Their quotient, as a weight for `weigh`."""
    return bits_of(float32(numerator) / float32(denominator))
