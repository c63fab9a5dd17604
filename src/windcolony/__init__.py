"""Offshore wind farm layout optimization for TOPFARM, PyWake and OpenMDAO.

Names load when they are first used, because the libraries behind them take seconds to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from windcolony.api import load_study
    from windcolony.errors import InputError, RunError
    from windcolony.geometry.alignment import alignment_score, screen_orientations
    from windcolony.plugins.components import (
        AEPComponent,
        AlignmentScoreComponent,
        CableCostPerAEPComponent,
        CableLengthComponent,
    )
    from windcolony.plugins.drivers import AdaptiveGADriver, CACODriver, PSODriver
    from windcolony.plugins.floris import FlorisAEPComponent
    from windcolony.plugins.lifetime import LCOEComponent, NetworkComponent
    from windcolony.plugins.pywake import IEA15MW, ParkModel, SectorWeibullSite
    from windcolony.report.folder import save_result
    from windcolony.report.plots import (
        plot_aep_by_turbine,
        plot_convergence,
        plot_layout,
        plot_screening,
        plot_wind_rose,
    )

__version__ = "0.1.0"
__all__ = [
    "IEA15MW", "AEPComponent", "AdaptiveGADriver", "AlignmentScoreComponent", "CACODriver", "CableCostPerAEPComponent",
    "CableLengthComponent", "FlorisAEPComponent", "InputError", "LCOEComponent", "NetworkComponent", "PSODriver",
    "ParkModel", "RunError", "SectorWeibullSite", "alignment_score", "load_study", "plot_aep_by_turbine",
    "plot_convergence", "plot_layout", "plot_screening", "plot_wind_rose", "save_result", "screen_orientations",
]  # fmt: skip

_HOMES = {
    "errors": "InputError RunError",
    "geometry.alignment": "alignment_score screen_orientations",
    "plugins.components": "AEPComponent AlignmentScoreComponent CableCostPerAEPComponent CableLengthComponent",
    "plugins.drivers": "AdaptiveGADriver CACODriver PSODriver",
    "plugins.floris": "FlorisAEPComponent",
    "plugins.lifetime": "LCOEComponent NetworkComponent",
    "plugins.pywake": "IEA15MW ParkModel SectorWeibullSite",
    "report.folder": "save_result",
    "report.plots": "plot_aep_by_turbine plot_convergence plot_layout plot_screening plot_wind_rose",
    "api": "load_study",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"windcolony.{module}"), name)
    raise AttributeError(f"module 'windcolony' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
