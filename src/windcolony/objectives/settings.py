"""A study's section `objective`, and what else an objective may be built from."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from windcolony.costs.export import Connection
from windcolony.energy.model import EnergyModel
from windcolony.schema import Positive, Settings

CABLE_COST_PER_KM = 60_000 * 1.5  # EUR a day for the vessel, times days per km (Park et al. 2026, Eq. 11).


class ObjectiveSettings(Settings):
    name: str = "aep"
    cost_per_km: Positive = CABLE_COST_PER_KM
    currency: Annotated[str, Field(max_length=20)] = "EUR"
    per: Literal["mwh", "mean-mw"] = "mwh"

    @classmethod
    def expand(cls, short: object) -> object:
        return {"name": short} if isinstance(short, str) else short


@dataclass(frozen=True, eq=False)
class StudyParts:
    """There is a connection for each network, and none if the study has no electrical section."""

    settings: ObjectiveSettings
    energy: EnergyModel
    hours_per_year: float
    connections: list[Connection]
