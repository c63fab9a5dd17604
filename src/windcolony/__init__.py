"""Offshore wind farm layout optimization for TOPFARM, PyWake and OpenMDAO.

Names load when they are first used, because the libraries behind them take seconds to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from windcolony.api import load_study
    from windcolony.errors import InputError, RunError
    from windcolony.geometry.alignment import alignment_score, screen_orientations
    from windcolony.plugins.aep import AEPComponent
    from windcolony.plugins.components import AlignmentScoreComponent, CableCostPerAEPComponent, CableLengthComponent
    from windcolony.plugins.drivers import AdaptiveGADriver, CACODriver, PSODriver
    from windcolony.plugins.floris import FlorisAEPComponent
    from windcolony.plugins.lifetime import LCOEComponent, NetworkComponent
    from windcolony.plugins.limits import EllipticalSpacingConstraint, TurbulenceConstraint
    from windcolony.plugins.pywake import IEA15MW, ParkModel, SectorWeibullSite
    from windcolony.report.folder import save_result
    from windcolony.report.maps import plot_aep_by_turbine, plot_layout
    from windcolony.report.search_curves import plot_convergence
    from windcolony.report.wind_plots import plot_screening, plot_wind_rose

__version__ = "0.1.0"
__all__ = [
    "IEA15MW", "AEPComponent", "AdaptiveGADriver", "AlignmentScoreComponent", "CACODriver", "CableCostPerAEPComponent",
    "CableLengthComponent", "EllipticalSpacingConstraint", "FlorisAEPComponent", "InputError", "LCOEComponent",
    "NetworkComponent", "PSODriver", "ParkModel", "RunError", "SectorWeibullSite", "TurbulenceConstraint",
    "alignment_score", "load_study", "plot_aep_by_turbine", "plot_convergence", "plot_layout", "plot_screening",
    "plot_wind_rose", "save_result", "screen_orientations",
]  # fmt: skip

_MODULE_OF = {
    "load_study": "windcolony.api",
    "InputError": "windcolony.errors",
    "RunError": "windcolony.errors",
    "alignment_score": "windcolony.geometry.alignment",
    "screen_orientations": "windcolony.geometry.alignment",
    "AEPComponent": "windcolony.plugins.aep",
    "AlignmentScoreComponent": "windcolony.plugins.components",
    "CableCostPerAEPComponent": "windcolony.plugins.components",
    "CableLengthComponent": "windcolony.plugins.components",
    "AdaptiveGADriver": "windcolony.plugins.drivers",
    "CACODriver": "windcolony.plugins.drivers",
    "PSODriver": "windcolony.plugins.drivers",
    "FlorisAEPComponent": "windcolony.plugins.floris",
    "LCOEComponent": "windcolony.plugins.lifetime",
    "NetworkComponent": "windcolony.plugins.lifetime",
    "EllipticalSpacingConstraint": "windcolony.plugins.limits",
    "TurbulenceConstraint": "windcolony.plugins.limits",
    "IEA15MW": "windcolony.plugins.pywake",
    "ParkModel": "windcolony.plugins.pywake",
    "SectorWeibullSite": "windcolony.plugins.pywake",
    "save_result": "windcolony.report.folder",
    "plot_aep_by_turbine": "windcolony.report.maps",
    "plot_layout": "windcolony.report.maps",
    "plot_convergence": "windcolony.report.search_curves",
    "plot_screening": "windcolony.report.wind_plots",
    "plot_wind_rose": "windcolony.report.wind_plots",
}


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'windcolony' has no attribute '{name}'")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return __all__
