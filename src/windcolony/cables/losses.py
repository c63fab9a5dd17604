"""What is lost between the turbines and the grid."""

from dataclasses import dataclass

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


def ohmic_loss_w(power_w: Array, ohms: Array, voltage_kv: float, power_factor: float) -> Array:
    """3 I^2 R summed over cables (cable, case), with the current I = P / (sqrt(3) V cos phi) at rated voltage."""
    return ohms @ (power_w / (voltage_kv * 1e3 * power_factor)) ** 2


def yearly_losses(network: Network, power_ic: Array, hours_c: Array, rated_mw: float) -> Losses:
    """From the power of turbines i, in W, in flow cases c that last so many hours a year."""
    electrical, n = network.electrical, len(network.parents)
    through = np.r_[power_ic, np.zeros((len(network.substations), len(hours_c)))]
    loads = network.loads
    for turbine in np.argsort(loads[:n], kind="stable"):  # Leaves first.
        through[network.parents[turbine]] += through[turbine]
    per_km = np.array([electrical.cables[kind].resistance_ohm_per_km for kind in network.kinds])
    array_c = ohmic_loss_w(
        through[:n], per_km * network.lengths_m / 1e3, electrical.voltage_kv, electrical.power_factor
    )
    circuits = np.array([electrical.circuits(load * rated_mw) for load in loads[n:]])
    ohms = electrical.export_resistance_ohm_per_km * network.export_lengths_m / 1e3 / circuits
    export_c = ohmic_loss_w(through[n:], ohms, electrical.export_voltage_kv, electrical.power_factor)
    produced_c = power_ic.sum(axis=0)
    curtailed_c = np.maximum(produced_c - array_c - export_c - (electrical.export_cap_mw or np.inf) * 1e6, 0)
    produced, array, export, curtailed = (
        float(each @ hours_c) * 1e-9 for each in (produced_c, array_c, export_c, curtailed_c)
    )
    return Losses(
        produced, array, export, curtailed, (produced - array - export - curtailed) * (1 - electrical.availability)
    )
