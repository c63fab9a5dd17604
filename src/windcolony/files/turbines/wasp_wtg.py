"""WAsP's .wtg turbine files."""

from xml.etree.ElementTree import Element

import numpy as np

from windcolony.errors import InputError
from windcolony.files.documents import laid_out_as
from windcolony.files.source import Source
from windcolony.files.text import parse_xml
from windcolony.files.turbines.curves import A_TURBINE_FILE, Curve
from windcolony.turbine import AIR_DENSITY_KG_M3, Turbine


def recognises(source: Source) -> bool:
    return source.suffix == ".wtg"


def _off_standard_density(table: Element) -> float:
    return abs(float(table.get("AirDensity", 0)) - AIR_DENSITY_KG_M3)


def _power_and_thrust(table: Element) -> tuple[Curve, Curve]:
    """Power in W and Ct, from the cut-in to the cut-out."""
    keys = ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
    rows = [[float(point.attrib[key]) for key in keys] for point in table.iter("datapoint")]
    speeds_m_s, powers_w, cts = np.array(rows).T
    strategy = next((each.attrib for each in table.iter("startstopstrategy")), {})
    cut_in_m_s, cut_out_m_s = float(strategy.get("LowSpeedCutIn", 0)), float(strategy.get("HighSpeedCutOut", np.inf))
    running = (speeds_m_s >= cut_in_m_s) & (speeds_m_s <= cut_out_m_s)
    return Curve.of_pairs(np.c_[speeds_m_s, powers_w][running]), Curve.of_pairs(np.c_[speeds_m_s, cts][running])


def read(source: Source) -> Turbine:
    """The table nearest to standard air density. The hub height is zero if the file suggests none."""
    with laid_out_as(A_TURBINE_FILE):
        root = parse_xml(source.text)
    try:
        power, thrust = _power_and_thrust(min(root.iter("performancetable"), key=_off_standard_density))
        hub_height_m = float(root.findtext(".//suggestedheights/height") or 0)
        name = root.get("Description", source.path.stem)
        return Turbine(name, float(root.attrib["RotorDiameter"]), hub_height_m, *power, *thrust)
    except (KeyError, ValueError, IndexError):
        raise InputError(
            "a .wtg file needs a RotorDiameter and a PerformanceTable whose data points have a number for "
            "WindSpeed, PowerOutput and ThrustCoEfficient"
        ) from None
