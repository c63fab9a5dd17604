"""A result for GIS programs and Google Earth: GeoJSON, GeoPackage and KML."""

import json
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import shapely
from shapely.geometry import mapping

from windcolony.cables.design import turbine_id
from windcolony.geometry.projection import coordinate_system
from windcolony.report.exchange import lon_lat
from windcolony.study.result import Result

LAYERS = {"turbine": "turbines", "substation": "substations", "cable": "cables", "export": "export"}


class _Item(NamedTuple):
    shape: shapely.Geometry  # In the site's metres.
    attributes: dict[str, object]


def _items(result: Result) -> list[_Item]:
    """Turbines and the network."""
    items = []
    for index, (xy, aep_gwh) in enumerate(zip(result.layout, result.aep_by_turbine)):
        items.append(_Item(shapely.Point(xy), {"kind": "turbine", "id": turbine_id(index), "aep_gwh": float(aep_gwh)}))
    for item, turbulence in zip(items, result.turbulence_by_turbine.tolist()):
        item.attributes["turbulence"] = turbulence
    for item, farm in zip(items, result.farm_names or ()):
        item.attributes["farm"] = farm
    for network in result.networks:
        for index, xy in enumerate(network.substations):
            items.append(_Item(shapely.Point(xy), {"kind": "substation", "id": network.substation_id(index)}))
        for source, target, link in network.graph().edges(data=True):
            line = shapely.LineString(link.pop("route"))
            items.append(_Item(line, {"kind": "cable", "from": source, "to": target, **link}))
        items += [_Item(shapely.LineString(route), {"kind": "export"}) for route in network.exports]
    return items


def _by_layer(result: Result) -> dict[str, list[_Item]]:
    items = _items(result)
    layers = {layer: [item for item in items if item.attributes["kind"] == kind] for kind, layer in LAYERS.items()}
    return {layer: items for layer, items in layers.items() if items}


def _in_degrees(result: Result, shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.transform(shape, partial(lon_lat, result))


def geojson(result: Result) -> bytes:
    """In longitude and latitude."""
    features = [
        {"type": "Feature", "properties": attributes, "geometry": mapping(_in_degrees(result, shape))}
        for shape, attributes in _items(result)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def geopackage(result: Result) -> bytes:
    """In the site's metres, with a layer for each kind."""
    from pyogrio import raw

    assert result.study.frame.crs
    crs = coordinate_system(result.study.frame.crs).to_wkt()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "layout.gpkg")
        for layer, items in _by_layer(result).items():
            first, names = items[0], list(items[0].attributes)
            columns = [np.array([item.attributes[name] for item in items]) for name in names]
            columns = [column.astype(object) if column.dtype.kind == "U" else column for column in columns]
            shapes = shapely.to_wkb([item.shape for item in items])
            raw.write(
                str(path),
                shapes,
                columns,
                names,
                layer=layer,
                driver="GPKG",
                geometry_type=first.shape.geom_type,
                crs=crs,
            )
        return path.read_bytes()


def kml(result: Result) -> bytes:
    """With a folder for each kind."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    SubElement(document, "name").text = _printable(result.study.name)
    for layer, items in _by_layer(result).items():
        folder = SubElement(document, "Folder")
        SubElement(folder, "name").text = layer
        for shape, attributes in items:
            placemark = SubElement(folder, "Placemark")
            SubElement(placemark, "name").text = str(attributes.get("id", attributes["kind"]))
            data = SubElement(placemark, "ExtendedData")
            for name, value in attributes.items():
                SubElement(SubElement(data, "Data", name=name), "value").text = _printable(str(value))
            corners = shapely.get_coordinates(_in_degrees(result, shape)).tolist()
            SubElement(SubElement(placemark, shape.geom_type), "coordinates").text = " ".join(
                f"{x},{y}" for x, y in corners
            )
    return tostring(root, "utf-8", xml_declaration=True)


def _printable(text: str) -> str:
    """XML has no way to hold control characters."""
    return "".join(filter(str.isprintable, text))
