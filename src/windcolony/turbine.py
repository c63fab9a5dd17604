"""Power and thrust curves."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from windcolony.arrays import Array

AIR_DENSITY_KG_M3 = 1.225
NEARLY_RATED = 0.95  # Of rated power.


@dataclass(frozen=True, eq=False)
class Turbine:
    """Curves that are linear between their points and zero outside them.

    With `cubic`, power rises from the first point to the second with the cube of the speed above cut-in, as in
    the IEA Wind Task 37 case studies.
    """

    name: str
    rotor_diameter_m: float
    hub_height_m: float
    speeds_m_s: Array
    powers_w: Array
    ct_speeds_m_s: Array
    cts: Array
    cubic: bool = False

    @property
    def rated_power_w(self) -> float:
        return float(self.powers_w.max())

    def equals(self, other: "Turbine") -> bool:
        """Whether the two have the same sizes and curves, whatever their names."""
        names = [each.name for each in fields(self) if each.name != "name"]
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)

    def ct(self, speeds_m_s: Array) -> Array:
        """Thrust coefficient."""
        return np.interp(speeds_m_s, self.ct_speeds_m_s, self.cts, left=0, right=0)

    def power_w(self, speeds_m_s: Array) -> Array:
        """Electrical power at free speeds at the hub."""
        power = np.interp(speeds_m_s, self.speeds_m_s, self.powers_w, left=0, right=0)
        if self.cubic:
            rated = self.powers_w[1]
            return np.where(speeds_m_s < self.speeds_m_s[1], power**3 / rated**2, power)
        return power

    def at_density(self, density_kg_m3: float) -> "Turbine":
        """The curves in other air, by IEC 61400-12-1: a speed counts as itself times the cube root of the density's
        ratio to the standard one. Rated power stays, and so do the cut-out and any ramp down to it.
        """
        ratio = (density_kg_m3 / AIR_DENSITY_KG_M3) ** (1 / 3)
        if ratio == 1:
            return self
        last_rated_m_s = self.speeds_m_s[self.powers_w >= NEARLY_RATED * self.rated_power_w][-1]

        def moved(speeds: Array, values: Array, curve: Callable[[Array], Array]) -> tuple[Array, Array]:
            end_m_s = min(last_rated_m_s, speeds[-1])
            before, after = (speeds <= end_m_s) & (speeds / ratio < end_m_s), speeds > end_m_s
            own, scaled = curve(np.array([end_m_s, end_m_s * min(ratio, 1)]))
            at_end = own if abs(scaled - own) < 1e-3 * own else scaled  # A level curve keeps its last digits.
            return np.r_[speeds[before] / ratio, end_m_s, speeds[after]], np.r_[values[before], at_end, values[after]]

        speeds, powers = moved(self.speeds_m_s, self.powers_w, self.power_w)
        ct_speeds, cts = moved(self.ct_speeds_m_s, self.cts, self.ct)
        return replace(self, speeds_m_s=speeds, powers_w=powers, ct_speeds_m_s=ct_speeds, cts=cts)

    def power_polynomials(self) -> Array:
        """For each span between two points, the four coefficients of power in the speed above its first point."""
        spans, rises = np.diff(self.speeds_m_s), np.diff(self.powers_w)
        coefficients = np.zeros((len(spans), 4))
        coefficients[:, 0] = self.powers_w[:-1]
        coefficients[:, 1] = rises / spans
        if self.cubic:
            coefficients[0] = 0, 0, 0, rises[0] / spans[0] ** 3
        return coefficients

    def tabulated(self) -> tuple[Array, Array, Array]:
        """Speeds, powers and thrust coefficients for tools that interpolate linearly and extend the end values."""
        curves = self.speeds_m_s, self.ct_speeds_m_s
        just_outside = []  # Where the curves drop to zero.
        for curve in curves:
            just_outside += [max(curve[0] - 1e-10, 0), curve[-1] + 1e-10]
        cubic_rise = np.linspace(self.speeds_m_s[0], self.speeds_m_s[1], 400 if self.cubic else 0)
        speeds = np.unique(np.concatenate([*curves, just_outside, cubic_rise, [0, 200]]))
        return speeds, self.power_w(speeds), self.ct(speeds)


def power_from_cp(speeds_m_s: Array, cps: Array, rotor_diameter_m: float) -> Array:
    """Power in W at standard air density."""
    return 0.5 * AIR_DENSITY_KG_M3 * np.pi * (rotor_diameter_m / 2) ** 2 * speeds_m_s**3 * cps


def package_folder(name: str) -> Path:
    """Where an installed package keeps its data, found without importing it."""
    spec = find_spec(name)
    assert spec is not None and spec.submodule_search_locations
    return Path(spec.submodule_search_locations[0])


@cache
def iea_15mw() -> Turbine:
    """The IEA 15 MW reference turbine (Gaertner et al. 2020), with the curves of `turbine-models`."""
    path = package_folder("turbine_models") / "data/Offshore/IEA_Reference_15MW_240.csv"
    speeds, kilowatts, cts = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1, 4)).T
    return Turbine("IEA 15 MW", 240.0, 150.0, speeds, kilowatts * 1e3, speeds, cts)
