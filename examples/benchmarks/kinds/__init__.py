"""One problem of each kind in TOPFARM's documentation, in plain TOPFARM and PyWake. Sites and prices are made up."""

from kinds.base import Kind
from kinds.limits import Bathymetry, Noise
from kinds.money import Cables, NetPresentValue
from kinds.sampled import SampledGradient
from kinds.sites import ExclusionZones, SeveralFarms, Terrain
from kinds.turbines import Capacity, HubHeight, Nested, TurbineTypes, Yaw

KINDS: dict[str, Kind] = {
    "exclusions": Kind(ExclusionZones),
    "types": Kind(TurbineTypes),
    "capacity": Kind(Capacity),
    "hub-height": Kind(HubHeight),
    "yaw": Kind(Yaw),
    "bathymetry": Kind(Bathymetry),
    "cables": Kind(Cables),
    "npv": Kind(NetPresentValue),
    "noise": Kind(Noise),
    "farms": Kind(SeveralFarms),
    "nested": Kind(Nested),
    "terrain": Kind(Terrain),
    "sgd": Kind(SampledGradient),
}
