"""The models that give a result's figures. They are the search's own, with blockage if the study asks for it."""

from dataclasses import dataclass

from windcolony.energy.model import EnergyModel
from windcolony.objectives.base import Objective
from windcolony.objectives.catalog import OBJECTIVES
from windcolony.objectives.lcoe import LevelizedCost
from windcolony.objectives.settings import StudyParts


@dataclass(frozen=True, eq=False)
class Judges:
    """`energy` is the mean of the `models`. There is a `lifetime` if the study has an electrical section."""

    models: dict[str, EnergyModel]
    energy: EnergyModel
    goal: Objective
    lifetime: LevelizedCost | None

    @staticmethod
    def of(models: dict[str, EnergyModel], parts: StudyParts) -> "Judges":
        goal = OBJECTIVES.load(parts.settings.name).for_study(parts)
        if isinstance(goal, LevelizedCost):
            return Judges(models, parts.energy, goal, goal)
        lifetime = LevelizedCost(parts.energy, parts.connections) if parts.connections else None
        return Judges(models, parts.energy, goal, lifetime)
