"""Campaigns in which a vessel serves every turbine in trips from a port."""

import numpy as np

from windcolony.arrays import Array, Layout, Points
from windcolony.costs.rates import Costs


def port_distances_m(xy: Points, port: tuple[float, float] | None, costs: Costs) -> Array:
    """With no port given, it is equally far from every turbine."""
    if port:
        return np.linalg.norm(xy - port, axis=1)
    return np.full(len(xy), costs.rate("port_distance") * 1e3)


def sailing_m(xy: Layout, to_port_m: Array, per_trip: int) -> float:
    """The length of all trips. Each starts at the outermost turbine left, and goes on to the nearest until empty."""
    waiting = np.ones(len(xy), bool)
    total_m = 0.0
    remoteness = to_port_m + 1e-6 * np.linalg.norm(xy - xy.mean(axis=0), axis=1)
    while waiting.any():
        here = int(np.argmax(np.where(waiting, remoteness, -1)))
        total_m += to_port_m[here]
        waiting[here] = False
        for _ in range(min(per_trip - 1, waiting.sum())):
            distances = np.where(waiting, np.hypot(*(xy - xy[here]).T), np.inf)
            here = int(np.argmin(distances))
            total_m += distances[here]
            waiting[here] = False
        total_m += to_port_m[here]
    return float(total_m)


def hourly_cost(vessel: str, costs: Costs) -> float:
    """For an hour of work, with the waiting for weather that goes with it."""
    return costs.rate(f"{vessel}_day_rate") / 24 / costs.rate("weather_availability")


def campaign_cost(vessel: str, xy: Layout, costs: Costs) -> float:
    """What a vessel costs to sail to every turbine and work there."""
    metres = sailing_m(xy, port_distances_m(xy, costs.port, costs), int(costs.rate(f"{vessel}_per_trip")))
    hours = metres / 1e3 / costs.rate(f"{vessel}_speed") + len(xy) * costs.rate(f"{vessel}_hours")
    return hours * hourly_cost(vessel, costs)


def cost_per_port_metre(vessel: str, costs: Costs) -> float:
    """Roughly what a campaign costs more for each metre that one turbine is farther from the port."""
    return 2 / costs.rate(f"{vessel}_per_trip") / 1e3 / costs.rate(f"{vessel}_speed") * hourly_cost(vessel, costs)
