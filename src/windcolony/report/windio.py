"""A result as a windIO system."""

from typing import Any

import numpy as np

from windcolony.arrays import Array
from windcolony.cables.design import Network, turbine_id
from windcolony.files.yaml_io import dump_yaml
from windcolony.geometry.area import polygons_of
from windcolony.study.result import Result
from windcolony.study.windio_study import WAKES


def _collection_array(network: Network) -> dict[str, Any]:
    """As OptiWindNet numbers nodes: turbines from 0, and substations back from -1."""
    n, roots, cables = len(network.parents), len(network.substations), network.electrical.cables
    edges = [
        [i, int(parent if parent < n else parent - n - roots), kind]
        for i, (parent, kind) in enumerate(zip(network.parents, network.kinds))
    ]
    types = {
        "cable_type": list(range(len(cables))),
        "cross_section": [cable.cross_section_mm2 for cable in cables],
        "capacity": [cable.turbines for cable in cables],
        "cost": [cable.cost_per_m for cable in cables],
    }
    substations = [
        {"electrical_substation": {"coordinates": {"x": [x], "y": [y]}}} for x, y in network.substations.tolist()
    ]
    return {"electrical_substations": substations, "electrical_collection_array": {"edges": edges, "cables": types}}


def windio(result: Result) -> bytes:
    """A windIO 2.x wind energy system. It has no three-parameter Weibull, so the wind is written in bins."""
    study = result.study
    turbine, climate, crs = study.turbine, study.climate, {"crs": study.frame.crs} if study.frame.crs else {}

    def coordinates(xy: Array) -> dict[str, Any]:
        return {"x": xy[:, 0].tolist(), "y": xy[:, 1].tolist()}

    parcels = polygons_of(study.site.area.shape)
    site: dict[str, Any] = {
        "name": study.name,
        "boundaries": {"polygons": [coordinates(np.array(p.exterior.coords)[:-1]) | crs for p in parcels]},
    }
    if circle := study.site.area.circle:
        site["boundaries"] = {"circle": {"center": {"x": circle[0], "y": circle[1], **crs}, "radius": circle[2]}}
    if holes := [coordinates(np.array(hole.coords)[:-1]) for parcel in parcels for hole in parcel.interiors]:
        site["exclusions"] = {"polygons": holes}
    speeds, within = climate.speed_bins()
    joint = {"data": (climate.frequency_s[:, None] * within).tolist(), "dims": ["wind_direction", "wind_speed"]}
    wind = {"wind_direction": climate.directions_s.tolist(), "wind_speed": speeds.tolist(), "probability": joint}
    if turbulence := study.spec.wind.turbulence_intensity:
        wind["turbulence_intensity"] = {"data": turbulence, "dims": []}
    site["energy_resource"] = {"name": study.name, "wind_resource": wind}
    speeds = np.union1d(
        turbine.speeds_m_s, np.linspace(turbine.speeds_m_s[0], turbine.speeds_m_s[1], 200 * turbine.cubic)
    )
    performance = {
        "power_curve": {"power_values": turbine.power_w(speeds).tolist(), "power_wind_speeds": speeds.tolist()},
        "Ct_curve": {"Ct_values": turbine.cts.tolist(), "Ct_wind_speeds": turbine.ct_speeds_m_s.tolist()},
    }
    sizes = {"hub_height": turbine.hub_height_m, "rotor_diameter": turbine.rotor_diameter_m}
    layout = {
        "coordinates": coordinates(result.layout) | crs,
        "turbine_identifiers": [turbine_id(i) for i in range(len(result.layout))],
    }
    farm = {
        "name": study.name,
        "layouts": [layout],
        "turbines": {"name": turbine.name, "performance": performance, **sizes},
    }
    system = {
        "name": study.name,
        "site": site,
        "wind_farm": farm | (_collection_array(result.network) if result.network else {}),
    }
    if name := next((name for name, ours in WAKES.items() if ours == study.spec.wake.model), None):
        system["attributes"] = {"analysis": {"wind_deficit_model": {"name": name}}}
    system["optimisation"] = {"constraints": {"minimum_spacing": {"radius": study.rules.spacing_m}}}
    return dump_yaml(system).encode()
