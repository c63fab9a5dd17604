"""Turbines from WAsP .wtg, windIO, FLORIS and table files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.documents import at, descend, laid_out_as, number_at, pairs_at
from windcolony.files.tables.columns import SPEED_NAMES
from windcolony.files.tables.reading import read_table
from windcolony.files.tables.units import speed_factor
from windcolony.files.text import about, parse_xml, read_text
from windcolony.files.yaml_io import read_yaml
from windcolony.turbine import AIR_DENSITY_KG_M3, Turbine, power_from_cp

WATTS = {"w": 1.0, "kw": 1e3, "mw": 1e6}
POWER = ("power", "p", "electrical_power", "power_output", "output", "출력")
THRUST = ("ct", "c_t", "thrust_coefficient", "thrust_coef", "추력계수")
CP = ("cp", "c_p", "power_coefficient")
PLAUSIBLE_CP = (0.05, 1.5)  # Wide, as textbook turbines break Betz's limit, but narrow beside a factor of 1,000.


def _best_cp(speeds: Array, powers_w: Array, rotor_diameter_m: float) -> float:
    useful = speeds >= min(5, speeds.max())
    return float(
        (powers_w[useful] / np.maximum(power_from_cp(speeds[useful], np.ones(1), rotor_diameter_m), 1e-9)).max()
    )


def check_turbine(turbine: Turbine) -> Turbine:
    """Refuse curves that can't be right."""
    if not (turbine.rotor_diameter_m > 0 and turbine.hub_height_m > 0):
        raise InputError("the rotor diameter and the hub height must be above zero")
    for speeds, values in ((turbine.speeds_m_s, turbine.powers_w), (turbine.ct_speeds_m_s, turbine.cts)):
        limits.require_at_most(len(speeds), limits.CURVE_POINTS, "points of a curve")
        if len(speeds) < 2 or len(speeds) != len(values):
            raise InputError("a curve needs at least two wind speeds, and one value for each")
        if speeds[0] < 0 or (np.diff(speeds) <= 0).any():
            wrong = speeds[np.argmin(np.diff(speeds, prepend=-1e-9) > 0)]
            raise InputError(f"the wind speeds of a curve must rise from zero or more, but {wrong:g} m/s does not")
    if turbine.cts.min() < 0 or turbine.cts.max() > 3:
        raise InputError(
            f"thrust coefficients are fractions, but they run from {turbine.cts.min():g} to {turbine.cts.max():g}"
        )
    if turbine.cubic and (turbine.powers_w[0] or not turbine.powers_w[1] > 0):
        raise InputError("a cubic power curve starts at zero power, and its second point is the rated one")
    cp = _best_cp(turbine.speeds_m_s, turbine.powers_w, turbine.rotor_diameter_m)
    if not PLAUSIBLE_CP[0] < cp < PLAUSIBLE_CP[1]:
        raise InputError(
            f"{turbine.rated_power_w / 1e3:g} kW from a {turbine.rotor_diameter_m:g} m rotor would be a power "
            f"coefficient of {cp:.3g}; check the unit of power and the rotor diameter"
        )
    return turbine


def _curve(pairs: Array) -> tuple[Array, Array]:
    """Sorted by speed. A speed that stands twice is a step, as at the cut-out."""
    ordered = pairs[::-1] if pairs[0, 0] > pairs[-1, 0] else pairs
    speeds, values = ordered[np.argsort(ordered[:, 0], kind="stable")].T
    return speeds + 1e-9 * np.r_[0, np.diff(speeds) == 0], values


def _from_table(path: Path, rotor_diameter_m: float | None, hub_height_m: float | None) -> Turbine:
    names = {*SPEED_NAMES, *POWER, *THRUST, *CP}
    table = read_table(path, lambda column: column.name in names, "the columns wind_speed, power (or cp) and ct")
    if not (rotor_diameter_m and hub_height_m):
        raise InputError("a table of curves needs rotor_diameter and hub_height beside its file name")
    speed = table.require(*SPEED_NAMES)
    speeds = table.numbers(speed) * speed_factor(speed)
    if table.find(*POWER) or not table.find(*CP):
        power = table.require(*POWER)
        values = table.numbers(power)
        fitting = [w for w in WATTS.values() if _best_cp(speeds, values * w, rotor_diameter_m) > PLAUSIBLE_CP[0]]
        powers = values * WATTS.get(power.unit, fitting[0] if fitting else 1.0)
    else:
        powers = power_from_cp(speeds, table.numbers(table.require(*CP)), rotor_diameter_m)
    cts = table.numbers(table.require(*THRUST))
    return Turbine(
        path.stem, rotor_diameter_m, hub_height_m, *_curve(np.c_[speeds, powers]), *_curve(np.c_[speeds, cts])
    )


def _from_wtg(path: Path) -> Turbine:
    """The table nearest to standard air density."""
    root = parse_xml(read_text(path))
    try:
        table = min(root.iter("performancetable"), key=lambda t: abs(float(t.get("AirDensity", 0)) - AIR_DENSITY_KG_M3))
        keys = ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
        points = np.array([[float(point.attrib[key]) for key in keys] for point in table.iter("datapoint")])
        strategy = next((each.attrib for each in table.iter("startstopstrategy")), {})
        running = points[:, 0] >= float(strategy.get("LowSpeedCutIn", 0))
        points = points[running & (points[:, 0] <= float(strategy.get("HighSpeedCutOut", np.inf)))]
        height = float(root.findtext(".//suggestedheights/height") or 0)
        name, diameter = root.get("Description", path.stem), float(root.attrib["RotorDiameter"])
        return Turbine(name, diameter, height, *_curve(points[:, :2]), *_curve(points[:, ::2]))
    except (KeyError, ValueError, IndexError):
        raise InputError(
            "a .wtg file needs a RotorDiameter and a PerformanceTable whose data points have a number for "
            "WindSpeed, PowerOutput and ThrustCoEfficient"
        ) from None


def _between(curve: tuple[Array, Array], lowest: float, highest: float) -> tuple[Array, Array]:
    speeds = np.unique(np.clip(curve[0], lowest, highest))
    return speeds, np.interp(speeds, *curve)


def turbine_from_windio(data: Any) -> Turbine:
    """A windIO turbine: a power curve, a Cp curve, or rated values with a cubic rise."""
    performance, diameter = at(data, "performance"), number_at(data, "rotor_diameter")
    thrust = _curve(pairs_at(performance, "Ct_curve.Ct_wind_speeds", "Ct_curve.Ct_values"))
    cubic = not {"power_curve", "Cp_curve"} & performance.keys()
    if cubic:
        speeds = np.array([number_at(performance, f"{key}_wind_speed") for key in ("cutin", "rated", "cutout")])
        power = speeds, number_at(performance, "rated_power") * np.array([0.0, 1, 1])
    elif "power_curve" in performance:
        power = _curve(pairs_at(performance, "power_curve.power_wind_speeds", "power_curve.power_values"))
    else:
        speeds, cps = _curve(pairs_at(performance, "Cp_curve.Cp_wind_speeds", "Cp_curve.Cp_values"))
        efficiency = number_at(performance, "generator_efficiency") if "generator_efficiency" in performance else 1
        rated = number_at(performance, "rated_power") if "rated_power" in performance else np.inf
        power = speeds, np.minimum(power_from_cp(speeds, cps, diameter) * efficiency, rated)
    if not cubic and {"cutin_wind_speed", "cutout_wind_speed"} <= performance.keys():
        running = number_at(performance, "cutin_wind_speed"), number_at(performance, "cutout_wind_speed")
        power, thrust = _between(power, *running), _between(thrust, *running)
    return Turbine(str(data.get("name", "turbine")), diameter, number_at(data, "hub_height"), *power, *thrust, cubic)


def _from_yaml(path: Path) -> Turbine:
    data = descend(read_yaml(path), "wind_farm", "turbines")
    if not isinstance(data, dict) or "power_thrust_table" not in data:
        return turbine_from_windio(data)
    table, diameter = data["power_thrust_table"], number_at(data, "rotor_diameter")
    if "thrust_coefficient" not in at(data, "power_thrust_table"):
        raise InputError("only FLORIS 4 turbines with one table of power and thrust_coefficient are read")
    speeds, kilowatts = _curve(pairs_at(table, "wind_speed", "power"))
    thrust = _curve(pairs_at(table, "wind_speed", "thrust_coefficient"))
    name = str(data.get("turbine_type", path.stem))
    return Turbine(name, diameter, number_at(data, "hub_height"), speeds, kilowatts * 1e3, *thrust)


def read_turbine(path: Path, rotor_diameter_m: float | None = None, hub_height_m: float | None = None) -> Turbine:
    """A given rotor diameter or hub height replaces the file's."""
    with about(path):
        suffix = path.suffix.lower()
        if suffix not in (".wtg", ".yaml", ".yml"):
            return check_turbine(_from_table(path, rotor_diameter_m, hub_height_m))
        with laid_out_as("a turbine file"):
            turbine = _from_wtg(path) if suffix == ".wtg" else _from_yaml(path)
        if not (hub_height_m or turbine.hub_height_m):
            raise InputError("the file suggests no height; give hub_height beside its name")
        sizes = rotor_diameter_m or turbine.rotor_diameter_m, hub_height_m or turbine.hub_height_m
        return check_turbine(replace(turbine, rotor_diameter_m=sizes[0], hub_height_m=sizes[1]))
