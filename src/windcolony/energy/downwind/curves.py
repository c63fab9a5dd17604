"""Turbine types as the downwind kernel takes them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import inlined
from windcolony.turbine import Turbine

BUCKETS_A_M_S, FASTEST_M_S = 32, 100
END, START, CT, CT_SLOPE, POWER, POWER_SLOPE = range(6)


class Types(NamedTuple):
    """By type t. A span is a straight piece of both curves."""

    diameters_m: Array
    heights_m: Array
    buckets: Array  # (t, bucket): the span at the start of each small step of speed.
    spans: Array  # (t, span, column)
    cubic_below_m_s: Array  # The rated speed of a type whose power rises with the cube, and else 0.
    rated_w: Array


def _spans(turbine: Turbine) -> Array:
    speeds, powers, cts = replace(turbine, cubic=False).tabulated()
    widths = np.diff(speeds)
    return np.c_[speeds[1:], speeds[:-1], cts[:-1], np.diff(cts) / widths, powers[:-1], np.diff(powers) / widths]


def kernel_types(turbines: Sequence[Turbine]) -> Types:
    own_spans = [_spans(turbine) for turbine in turbines]
    spans = np.zeros((len(turbines), max(map(len, own_spans)), 6))
    for room, own in zip(spans, own_spans):
        room[: len(own)] = own
    steps_m_s = np.arange(BUCKETS_A_M_S * FASTEST_M_S + 1) / BUCKETS_A_M_S
    return Types(
        diameters_m=np.array([turbine.rotor_diameter_m for turbine in turbines], float),
        heights_m=np.array([turbine.hub_height_m for turbine in turbines], float),
        buckets=np.array([np.searchsorted(own[:, END], steps_m_s, side="right") for own in own_spans], np.uint32),
        spans=spans,
        cubic_below_m_s=np.array([turbine.speeds_m_s[1] if turbine.cubic else 0 for turbine in turbines], float),
        rated_w=np.array([turbine.powers_w[1] for turbine in turbines], float),
    )


@inlined
def ct_and_power(types: Types, t: int, speed_m_s: float) -> tuple[float, float]:
    """The thrust coefficient, and the power in W."""
    speed_m_s = min(max(speed_m_s, 0.0), FASTEST_M_S)
    spans, span = types.spans[t], np.uint64(types.buckets[t, np.uint64(speed_m_s * BUCKETS_A_M_S)])
    while speed_m_s >= spans[span, END]:
        span += np.uint64(1)
    above = speed_m_s - spans[span, START]
    power_w = spans[span, POWER] + above * spans[span, POWER_SLOPE]
    if speed_m_s < types.cubic_below_m_s[t]:
        power_w = power_w**3 / types.rated_w[t] ** 2
    return spans[span, CT] + above * spans[span, CT_SLOPE], power_w
