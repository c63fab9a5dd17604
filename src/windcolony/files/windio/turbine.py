"""A windIO turbine."""

import contextlib
from collections.abc import Iterator

import numpy as np

from windcolony.errors import InputError, unknown
from windcolony.files.documents import at, descend, laid_out_as, number_at, pairs_at
from windcolony.files.source import Source
from windcolony.files.turbines.curves import A_TURBINE_FILE, Curve, generic_thrust, in_watts
from windcolony.turbine import Turbine, power_from_cp


@contextlib.contextmanager
def turbine_in(source: Source) -> Iterator[dict[str, object]]:
    """A YAML file's turbine, alone or within a farm or a system. Faults of form inside become input errors."""
    with laid_out_as(A_TURBINE_FILE):
        yield descend(source.yaml, "wind_farm", "turbines", "turbine")


def _cubic_power(performance: dict[str, object]) -> Curve:
    speeds_m_s = np.array([number_at(performance, f"{key}_wind_speed") for key in ("cutin", "rated", "cutout")])
    return Curve(speeds_m_s, number_at(performance, "rated_power") * np.array([0.0, 1, 1]))


def _tabulated_power(performance: dict[str, object], rotor_diameter_m: float) -> Curve:
    """Power in W from a power curve, or else from a Cp curve."""
    if "power_curve" in performance:
        return Curve.of_pairs(pairs_at(performance, "power_curve.power_wind_speeds", "power_curve.power_values"))
    speeds_m_s, cps = Curve.of_pairs(pairs_at(performance, "Cp_curve.Cp_wind_speeds", "Cp_curve.Cp_values"))
    efficiency = number_at(performance, "generator_efficiency") if "generator_efficiency" in performance else 1
    rated_w = number_at(performance, "rated_power") if "rated_power" in performance else np.inf
    return Curve(speeds_m_s, np.minimum(power_from_cp(speeds_m_s, cps, rotor_diameter_m) * efficiency, rated_w))


def turbine_from_windio(data: dict[str, object]) -> Turbine:
    """A windIO turbine: a power curve, a Cp curve, or rated values with a cubic rise."""
    performance, rotor_diameter_m = at(data, "performance"), number_at(data, "rotor_diameter")
    cubic = "power_curve" not in performance and "Cp_curve" not in performance
    power = in_watts(
        _cubic_power(performance) if cubic else _tabulated_power(performance, rotor_diameter_m), rotor_diameter_m
    )
    if "Ct_curve" in performance:
        thrust = Curve.of_pairs(pairs_at(performance, "Ct_curve.Ct_wind_speeds", "Ct_curve.Ct_values"))
    else:
        thrust = generic_thrust(power, rotor_diameter_m)
    if not cubic and "cutin_wind_speed" in performance and "cutout_wind_speed" in performance:
        cut_in, cut_out = number_at(performance, "cutin_wind_speed"), number_at(performance, "cutout_wind_speed")
        power, thrust = power.between(cut_in, cut_out), thrust.between(cut_in, cut_out)
    name = str(data.get("name", "turbine"))
    return Turbine(name, rotor_diameter_m, number_at(data, "hub_height"), *power, *thrust, cubic)


def read(source: Source) -> Turbine:
    with turbine_in(source) as data:
        return turbine_from_windio(data)


def turbine_of_farm(farm: dict[str, object], type_key: object) -> Turbine:
    """The one of a wind farm's `turbine_types` that its layout names, or else its `turbines`."""
    single = farm.get("turbines") or farm.get("turbine")
    if "turbine_types" not in farm or (type_key is None and single):
        return turbine_from_windio(at({"turbines": single}, "turbines"))
    given = at(farm, "turbine_types")
    types = {str(key): each for key, each in (enumerate(given) if isinstance(given, list) else given.items())}
    if type_key is None:
        if len(types) > 1:
            raise InputError(
                f"there are {len(types)} turbine_types; give the layout turbine_types, one for each position"
            )
        (type_key,) = types
    if str(type_key) not in types:
        raise InputError(unknown("turbine type", type_key, types))
    return turbine_from_windio(types[str(type_key)])


def turbine_to_windio(turbine: Turbine) -> dict[str, object]:
    """With a power curve, on which a cubic rise is drawn in many short steps."""
    rise_m_s = np.linspace(turbine.speeds_m_s[0], turbine.speeds_m_s[1], 200 if turbine.cubic else 0)
    speeds_m_s = np.union1d(turbine.speeds_m_s, rise_m_s)
    power = {"power_values": turbine.power_w(speeds_m_s).tolist(), "power_wind_speeds": speeds_m_s.tolist()}
    thrust = {"Ct_values": turbine.cts.tolist(), "Ct_wind_speeds": turbine.ct_speeds_m_s.tolist()}
    return {
        "name": turbine.name,
        "performance": {"power_curve": power, "Ct_curve": thrust},
        "hub_height": turbine.hub_height_m,
        "rotor_diameter": turbine.rotor_diameter_m,
    }
