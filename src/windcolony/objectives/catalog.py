"""The objectives that a study can name. To add one, subclass `Objective` with `for_study`, and give it a line here."""

from typing import TYPE_CHECKING

from windcolony.catalog import Catalog

if TYPE_CHECKING:
    from windcolony.objectives.base import Objective

OBJECTIVES: "Catalog[type[Objective]]" = Catalog(
    {
        "aep": "windcolony.objectives.energy:AnnualEnergy",
        "cable-cost-per-aep": "windcolony.objectives.cable:CableCostPerEnergy",
        "lcoe": "windcolony.objectives.lcoe:LevelizedCost",
    }
)
