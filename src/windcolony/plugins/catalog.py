"""The drivers that a study can name. To add one, subclass `PopulationDriver`, and give it a line here."""

from typing import TYPE_CHECKING

from windcolony.catalog import Catalog

if TYPE_CHECKING:
    from windcolony.plugins.driver_base import PopulationDriver

DRIVERS: "Catalog[type[PopulationDriver]]" = Catalog(
    {
        "caco": "windcolony.plugins.drivers:CACODriver",
        "pso": "windcolony.plugins.drivers:PSODriver",
        "adaptive-ga": "windcolony.plugins.drivers:AdaptiveGADriver",
    }
)
