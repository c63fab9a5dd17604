"""A result in other programs' formats: GeoJSON, windIO and NetCDF."""

import json
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping

from windcolony.cables.design import Network, turbine_id
from windcolony.compiled import Array
from windcolony.files.yaml_io import dump_yaml
from windcolony.geometry.area import polygons_of
from windcolony.geometry.projection import DEGREES
from windcolony.study.result import Result
from windcolony.study.windio_study import WAKES


def lon_lat(result: Result, xy: Array) -> Array:
    return result.study.frame.to_user(xy, DEGREES)


def geojson(result: Result) -> bytes:
    """Turbines and the network, in longitude and latitude."""
    items = [
        (shapely.Point(xy), {"kind": "turbine", "id": turbine_id(index), "aep_gwh": float(aep)})
        for index, (xy, aep) in enumerate(zip(result.layout, result.aep_by_turbine))
    ]
    if network := result.network:
        items += [
            (shapely.Point(xy), {"kind": "substation", "id": f"S{k + 1}"}) for k, xy in enumerate(network.substations)
        ]
        for source, target, facts in network.graph().edges(data=True):
            items.append(
                (shapely.LineString(facts.pop("route")), {"kind": "cable", "from": source, "to": target, **facts})
            )
        items += [(shapely.LineString(route), {"kind": "export"}) for route in network.exports]
    features = [
        {
            "type": "Feature",
            "properties": facts,
            "geometry": mapping(shapely.transform(shape, lambda xy: lon_lat(result, xy))),
        }
        for shape, facts in items
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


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


def netcdf(result: Result) -> bytes:
    """An xarray dataset by turbine and by sector, with the summary's main figures as attributes."""
    import xarray as xr

    climate, summary = result.study.climate, result.summary
    variables = {
        "x": ("turbine", result.x, {"units": "m"}),
        "y": ("turbine", result.y, {"units": "m"}),
        "aep": ("turbine", result.aep_by_turbine, {"units": "GWh"}),
        "frequency": ("sector", climate.frequency_s, {"units": "1"}),
        "mean_speed": ("sector", climate.mean_speeds(), {"units": "m s-1"}),
    }
    if result.study.frame.crs:
        longitudes, latitudes = lon_lat(result, result.layout).T
        variables |= {
            "lon": ("turbine", longitudes, {"units": "degrees_east"}),
            "lat": ("turbine", latitudes, {"units": "degrees_north"}),
        }
    coordinates = {
        "turbine": [turbine_id(i) for i in range(len(result.layout))],
        "sector": ("sector", climate.directions_s, {"units": "degree"}),
    }
    facts = summary | {f"objective_{key}": value for key, value in summary["objective"].items()}
    attributes = {
        key: value if isinstance(value, str) else np.float64(value)
        for key, value in facts.items()
        if isinstance(value, int | float | str)
    }
    return bytes(xr.Dataset(variables, coordinates, attributes).to_netcdf(engine="scipy"))
