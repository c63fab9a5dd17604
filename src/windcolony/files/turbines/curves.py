"""Curves as a turbine file gives them, and the checks that every format shares."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.account import note
from windcolony.files.source import Source
from windcolony.turbine import Turbine, power_from_cp

LEAST_CP, MOST_CP = 0.05, 1.5  # Wide, as textbook turbines break Betz's limit, but far from a factor of 1,000.
A_TURBINE_FILE = "a turbine file"  # What messages say that a file is not laid out as.
USUAL_CT = 0.8


@dataclass(frozen=True)
class TurbineFile(Source):
    """A file, with the sizes that the user gave beside its name."""

    rotor_diameter_m: float | None = None
    hub_height_m: float | None = None


class Curve(NamedTuple):
    """Power, Cp or Ct at rising wind speeds."""

    speeds_m_s: Array
    values: Array

    @staticmethod
    def of_pairs(pairs: Array) -> "Curve":
        """From rows of a speed and a value, in any order. A speed that stands twice is a step, as at the cut-out."""
        if pairs[0, 0] > pairs[-1, 0]:  # Listed from the top down, and so are its steps.
            pairs = pairs[::-1]
        speeds, values = pairs[np.argsort(pairs[:, 0], kind="stable")].T
        repeated = np.r_[0, np.diff(speeds) == 0]
        return Curve(speeds + 1e-9 * repeated, values)

    def between(self, cut_in_m_s: float, cut_out_m_s: float) -> "Curve":
        speeds = np.unique(np.clip(self.speeds_m_s, cut_in_m_s, cut_out_m_s))
        return Curve(speeds, np.interp(speeds, self.speeds_m_s, self.values))


def best_cp(speeds_m_s: Array, powers_w: Array, rotor_diameter_m: float) -> float:
    """The highest power coefficient from 5 m/s up, at standard air density."""
    useful = speeds_m_s >= min(5, speeds_m_s.max())
    in_wind_w = power_from_cp(speeds_m_s[useful], np.ones(1), rotor_diameter_m)
    return float((powers_w[useful] / np.maximum(in_wind_w, 1e-9)).max())


def _check_curve(speeds_m_s: Array, values: Array) -> None:
    limits.require_at_most(len(speeds_m_s), limits.CURVE_POINTS, "points of a curve")
    if len(speeds_m_s) < 2 or len(speeds_m_s) != len(values):
        raise InputError("a curve needs at least two wind speeds, and one value for each")
    if speeds_m_s[0] < 0 or (np.diff(speeds_m_s) <= 0).any():
        rising = np.diff(speeds_m_s, prepend=-1e-9) > 0
        wrong = speeds_m_s[np.argmin(rising)]
        raise InputError(f"the wind speeds of a curve must rise from zero or more, but {wrong:g} m/s does not")


def check_turbine(turbine: Turbine) -> Turbine:
    """Refuse curves that can't be right."""
    if not (turbine.rotor_diameter_m > 0 and turbine.hub_height_m > 0):
        raise InputError("the rotor diameter and the hub height must be above zero")
    _check_curve(turbine.speeds_m_s, turbine.powers_w)
    _check_curve(turbine.ct_speeds_m_s, turbine.cts)
    if turbine.cts.min() < 0 or turbine.cts.max() > 3:
        raise InputError(
            f"thrust coefficients are fractions, but they run from {turbine.cts.min():g} to {turbine.cts.max():g}"
        )
    if turbine.cubic and (turbine.powers_w[0] or not turbine.powers_w[1] > 0):
        raise InputError("a cubic power curve starts at zero power, and its second point is the rated one")
    cp = best_cp(turbine.speeds_m_s, turbine.powers_w, turbine.rotor_diameter_m)
    if not LEAST_CP < cp < MOST_CP:
        raise InputError(
            f"{turbine.rated_power_w / 1e3:g} kW from a {turbine.rotor_diameter_m:g} m rotor would be a power "
            f"coefficient of {cp:.3g}; check the unit of power and the rotor diameter"
        )
    return turbine


def generic_thrust(power: Curve, rotor_diameter_m: float) -> Curve:
    """Thrust for a turbine that comes without: a usual Ct up to the best Cp, and momentum theory's fall above it."""
    note(f"the turbine has no thrust curve; a generic one is assumed, with Ct {USUAL_CT} below rated power")
    speeds_m_s, powers_w = power
    fine_m_s = np.union1d(speeds_m_s, np.linspace(speeds_m_s[0], speeds_m_s[-1], 45))
    wind_w = np.maximum(power_from_cp(fine_m_s, np.ones(1), rotor_diameter_m), 1e-9)
    cps = np.maximum(np.interp(fine_m_s, speeds_m_s, powers_w), 0) / wind_w * (fine_m_s >= min(5, fine_m_s[-1]))
    inductions = np.linspace(0, (1 - math.sqrt(1 - USUAL_CT)) / 2, 200)
    ideal_cps = inductions * (1 - inductions) ** 2
    induction = np.interp(cps / max(cps.max(), 1e-9), ideal_cps / ideal_cps[-1], inductions)
    cts = np.where(fine_m_s < fine_m_s[np.argmax(cps)], USUAL_CT, 4 * induction * (1 - induction))
    running = np.interp(fine_m_s, speeds_m_s, powers_w) > 0
    return Curve(fine_m_s, cts * (running | np.roll(running, -1)))


def in_watts(power: Curve, rotor_diameter_m: float) -> Curve:
    """A curve that should be in W, but may be in kW or MW."""
    speeds_m_s, powers = power
    for unit, watts in (("kW", 1e3), ("MW", 1e6)):
        if LEAST_CP < best_cp(speeds_m_s, powers * watts, rotor_diameter_m) < MOST_CP:
            note(f"the turbine's power is taken to be in {unit}, not W: {powers.max() * watts / 1e6:.3g} MW at most")
            return Curve(speeds_m_s, powers * watts)
    return power
