"""The substations and the array cables of a windIO `wind_farm`. They are written, and not read."""

from windcolony.cables.design import Network


def _edges(network: Network) -> list[list[int]]:
    """From, to and cable type. As OptiWindNet numbers nodes: turbines from 0, and substations back from -1."""
    n_turbines, n_substations = len(network.parents), len(network.substations)
    edges = []
    for turbine, (parent, cable_type) in enumerate(zip(network.parents, network.kinds)):
        node = parent if parent < n_turbines else parent - n_turbines - n_substations
        edges.append([turbine, int(node), cable_type])
    return edges


def network_to_windio(network: Network) -> dict[str, object]:
    """The keys that a network adds to a `wind_farm`."""
    cables = network.electrical.cables
    cable_types = {
        "cable_type": list(range(len(cables))),
        "cross_section": [cable.cross_section_mm2 for cable in cables],
        "capacity": [cable.turbines for cable in cables],
        "cost": [cable.cost_per_m for cable in cables],
    }
    substations = [
        {"electrical_substation": {"coordinates": {"x": [x], "y": [y]}}} for x, y in network.substations.tolist()
    ]
    return {
        "electrical_substations": substations,
        "electrical_collection_array": {"edges": _edges(network), "cables": cable_types},
    }
