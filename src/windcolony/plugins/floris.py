"""A TOPFARM component for FLORIS."""

from collections.abc import Sequence

from floris import FlorisModel
from numpy.typing import ArrayLike

from windcolony.energy.mean import MeanModel
from windcolony.objectives.energy import AnnualEnergy
from windcolony.plugins.components import LayoutComponent, models_in, neighbours
from windcolony.plugins.floris_energy import floris_energy_model


class FlorisAEPComponent(LayoutComponent):
    """Output `AEP` in GWh, maximized: `get_farm_AEP()` of a `FlorisModel` whose wind is set, or the mean of a list.

    A wind rose gives the frequencies; other flow cases count equally. Partials are central differences.
    `fixed` has a row [x, y] for each neighbour that casts wakes. The model passed in is not changed.
    """

    def __init__(
        self,
        fmodel: FlorisModel | Sequence[FlorisModel],
        n_wt: int,
        *,
        fixed: ArrayLike | None = None,
        objective: bool = True,
    ) -> None:
        models = [floris_energy_model(each, n_wt, neighbours(fixed)) for each in models_in(fmodel)]
        super().__init__(AnnualEnergy(MeanModel(models) if len(models) > 1 else models[0]), n_wt, objective)
