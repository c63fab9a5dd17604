"""The parts that a compiled wake model is made of, and the published models as compositions of them."""

from typing import NamedTuple

from windcolony.energy.deficits import IEA37_EXPANSION

TOP_HAT, GAUSSIAN, TURBO = range(3)
FREE_AT_SOURCE, LOCAL_AT_SOURCE, FREE_AT_TARGET = range(3)
NO_MIRROR, MIRROR_ADDED, MIRROR_SQUARED = range(3)
NO_TURBULENCE = (0.0, 0.0, 0.0, 0.0)


class Parts(NamedTuple):
    """Lengths grow by `growth + growth_by_turbulence x TI` for each metre downwind: a top hat's radius, and a
    Gaussian's sigma. A turbo wake's sigma grows by `growth` times the turbulence in the wake, its own included."""

    deficit: int
    growth: float
    growth_by_turbulence: float = 0.0
    roughness_m: float = 0.0  # If given, a top hat grows as each turbine's hub height has it.
    first_width: float = 0.2  # Sigma at the rotor, in diameters, over the root of Bastankhah's beta.
    most_ct: float = 0.899  # In that beta.
    own_turbulence: tuple[float, float] = (1.5, 0.8)  # Frandsen's constants, for a turbo wake.
    madsen: bool = False  # Induction by Madsen et al. (2020), and not by momentum theory.
    free_thrust: bool = False  # Thrust at the free speed.
    speed: int = FREE_AT_SOURCE  # The speed of which a deficit is a share.
    over_rotor: bool = False  # The deficit's mean over the rotor, and not its value at the hub.
    mirror: int = NO_MIRROR  # The sea, as a second wake from a turbine upside down.
    squared: bool = False  # Wakes add up in squares.
    added_turbulence: tuple[float, float, float, float] = NO_TURBULENCE  # Crespo and Hernandez's constants.
    tail_sigmas: float = 6.5  # A Gaussian is left out beyond so many from a rotor's edge.


def jensen(k: float = 0.1) -> Parts:
    """Jensen (1983) with the sum of Katic et al. (1987): PyWake's `Jensen_1983`."""
    return Parts(TOP_HAT, float(k), madsen=True, over_rotor=True, squared=True)


def bastankhah(k: float = IEA37_EXPANSION, ceps: float = 0.2, use_effective_ws: bool = True) -> Parts:
    """Bastankhah and Porte-Agel (2014): PyWake's `Bastankhah_PorteAgel_2014`."""
    speed = LOCAL_AT_SOURCE if use_effective_ws else FREE_AT_SOURCE
    return Parts(GAUSSIAN, float(k), first_width=float(ceps), speed=speed)


def niayifar() -> Parts:
    """Niayifar and Porte-Agel (2016): PyWake's `Niayifar_PorteAgel_2016`."""
    crespo = (0.73, 0.8325, 0.0325, -0.32)
    return Parts(GAUSSIAN, 0.003678, 0.3837, speed=LOCAL_AT_SOURCE, over_rotor=True, added_turbulence=crespo)


def turbopark() -> Parts:
    """Nygaard et al. (2022): PyWake's `Nygaard_2022`."""
    return Parts(
        TURBO,
        0.04,
        first_width=0.25,
        most_ct=0.96,
        speed=FREE_AT_TARGET,
        over_rotor=True,
        mirror=MIRROR_SQUARED,
        squared=True,
    )


def park(k: float, roughness_m: float) -> Parts:
    """Park et al. (2026), with one of the two given."""
    return Parts(TOP_HAT, float(k), roughness_m=float(roughness_m), free_thrust=True, over_rotor=True, squared=True)


def iea37(k: float) -> Parts:
    """IEA Wind Task 37's Gaussian, for turbines whose thrust coefficient is always 8/9."""
    return Parts(GAUSSIAN, float(k), first_width=0.25, squared=True)
