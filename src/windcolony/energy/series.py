"""atan2, exp and log as series, good to about 1e-14. The C library's keep a loop from vectorizing."""

import math

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from windcolony.compiled import inlined

TAN_EIGHTH = math.tan(math.pi / 8)
_atan_ratio = Chebyshev.interpolate(lambda z: np.arctan(np.sqrt(z)) / np.sqrt(z), 9, domain=[0, TAN_EIGHTH**2])
ATAN_SERIES = _atan_ratio.convert(kind=Polynomial).coef[::-1].copy()
EXP_SERIES = np.array([1 / math.factorial(power) for power in range(13, -1, -1)])
LOG_SERIES = np.array([2 / power for power in range(17, 0, -2)])
ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
MANTISSA_BITS, EXPONENT_OF_ONE = 52, 1023


@inlined
def angle_of(y: float, x: float) -> float:
    """atan2 for y >= 0."""
    small, large = min(y, abs(x)), max(y, abs(x), 1e-100)
    folded = small > TAN_EIGHTH * large
    ratio = (small - large if folded else small) / (small + large if folded else large)
    series = 0.0
    for index in range(10):
        series = series * ratio * ratio + ATAN_SERIES[index]
    angle = series * ratio + (math.pi / 4 if folded else 0.0)
    angle = math.pi / 2 - angle if y > abs(x) else angle
    return math.pi - angle if x < 0 else angle


@inlined
def decay(exponent: float) -> float:
    """exp(-exponent), for exponents from 0 to about 30."""
    value = 0.0
    for index in range(14):
        value = value * (exponent * (-1 / 64)) + EXP_SERIES[index]
    for _ in range(6):
        value *= value
    return value


@inlined
def quick_decay(exponent: float) -> float:
    """The same to 3e-10, in half the steps: a power of two, and a short series for the rest."""
    halvings = np.int32(exponent / math.log(2) + 0.5)
    rest, value = halvings * math.log(2) - exponent, 0.0
    for index in range(5, 14):
        value = value * rest + EXP_SERIES[index]
    return value * np.int64((EXPONENT_OF_ONE - halvings) << MANTISSA_BITS).view(np.float64)


@inlined
def logarithm(value: float) -> float:
    """The natural logarithm of a number above zero: its power of two, and the series of atanh for the rest."""
    bits = np.float64(value).view(np.int64)
    twos = (bits - ROOT_HALF_BITS) >> MANTISSA_BITS
    rest = np.int64(bits - (twos << MANTISSA_BITS)).view(np.float64)
    ratio = (rest - 1) / (rest + 1)
    series = 0.0
    for index in range(9):
        series = series * ratio * ratio + LOG_SERIES[index]
    return series * ratio + math.log(2) * np.int32(twos)
