"""What is lost between the turbines and the grid."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass

import numpy as np

from windcolony.arrays import Array
from windcolony.cables.design import Network


@dataclass(frozen=True)
class Losses:
    """GWh a year, in the order in which they are taken."""

    produced: float
    array: float
    export: float
    curtailment: float
    availability: float

    @property
    def net(self) -> float:
        return self.produced - self.array - self.export - self.curtailment - self.availability

    @staticmethod
    def total(parts: Iterable["Losses"]) -> "Losses":
        return Losses(*(sum(amounts) for amounts in zip(*map(astuple, parts))))


def ohmic_loss_w(power_w: Array, ohms: Array, voltage_kv: float, power_factor: float) -> Array:
    """3 I^2 R summed over cables (cable, case), with the current I = P / (sqrt(3) V cos phi) at rated voltage."""
    return ohms @ (power_w / (voltage_kv * 1e3 * power_factor)) ** 2


def yearly_losses(network: Network, power_ic: Array, hours_c: Array, rated_mw: float) -> Losses:
    """From the power of turbines i, in W, in flow cases c that last so many hours a year.

    `rated_mw` is that of the largest turbine.
    """
    electrical = network.electrical
    n = len(network.parents)
    loads = network.loads
    through_w = np.r_[power_ic, np.zeros((len(network.substations), len(hours_c)))]  # By node and case.
    for turbine in np.argsort(loads[:n], kind="stable"):  # Leaves first.
        through_w[network.parents[turbine]] += through_w[turbine]

    ohms_per_km = np.array([electrical.cables[kind].resistance_ohm_per_km for kind in network.kinds])
    array_ohms = ohms_per_km * network.lengths_m / 1e3
    array_c = ohmic_loss_w(through_w[:n], array_ohms, electrical.voltage_kv, electrical.power_factor)

    circuits = np.array([electrical.circuits(load * rated_mw) for load in network.rated_loads[n:]])
    export_ohms = electrical.export_resistance_ohm_per_km * network.export_lengths_m / 1e3 / circuits
    export_c = ohmic_loss_w(through_w[n:], export_ohms, electrical.export_voltage_kv, electrical.power_factor)

    produced_c = power_ic.sum(axis=0)
    cap_w = (electrical.export_cap_mw or np.inf) * 1e6
    curtailed_c = np.maximum(produced_c - array_c - export_c - cap_w, 0)
    produced, array, export, curtailed = (
        float(watts_c @ hours_c) * 1e-9 for watts_c in (produced_c, array_c, export_c, curtailed_c)
    )
    unavailable = (produced - array - export - curtailed) * (1 - electrical.availability)
    return Losses(produced, array, export, curtailed, unavailable)
