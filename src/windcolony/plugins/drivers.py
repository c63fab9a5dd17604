"""The OpenMDAO drivers."""

from windcolony.placement.space import DesignSpace
from windcolony.plugins.driver_base import NUMBER, WHOLE, PopulationDriver
from windcolony.search.caco import USUAL_Q, USUAL_XI, Colony
from windcolony.search.ga import Breeder
from windcolony.search.optimizer import Optimizer
from windcolony.search.pso import Swarm

PILLAI_POPULATION = 100


class CACODriver(PopulationDriver):
    """Continuous ant colony optimization (Park et al. 2026), for `TopFarmProblem` and `om.Problem`.

    The defaults are the paper's: 500 iterations, 2n ants, an archive of n, q 0.1 and xi 0.85, for n turbines.
    `refine=False` is the published algorithm alone. `print(driver.options)` describes all options.
    """

    default_iterations = 500

    def declare_options(self) -> None:
        super().declare_options()
        declare = self.options.declare
        declare(
            "archive_size", default=None, types=WHOLE, lower=2, allow_none=True, desc="Designs that guide the ants."
        )
        declare("q", default=USUAL_Q, types=NUMBER, lower=1e-12, desc="The lower, the more often the best ranks guide.")
        declare("xi", default=USUAL_XI, types=NUMBER, lower=1e-12, desc="The ants' spread, relative to the archive's.")
        declare("guide", default="ant", values=("ant", "variable"), desc="Draw a guide for each ant or each variable.")

    def optimizer(self, space: DesignSpace, ants: int, archive_size: int) -> Optimizer:
        options = self.options
        ants, archive_size = options["pop_size"] or ants, options["archive_size"] or archive_size
        return Colony(ants, archive_size, options["q"], options["xi"], options["guide"])


class PSODriver(PopulationDriver):
    """Particle swarm optimization (Pillai et al. 2018), with the options of `CACODriver` but for the colony's own.

    100 particles fly for up to 1,000 generations, or until they are alike or have not gained for 50.
    """

    default_iterations = 1000

    def optimizer(self, space: DesignSpace, ants: int, archive_size: int) -> Optimizer:
        keys = space.placement.keys if space.placement else 0
        return Swarm(self.options["pop_size"] or PILLAI_POPULATION, keys, space.layout_size // 2)


class AdaptiveGADriver(PopulationDriver):
    """A genetic algorithm with adaptive crossover and mutation (Pillai et al. 2017); options as for `PSODriver`.

    100 members breed for up to 1,000 generations, or until they are alike or have not gained for 50.
    """

    default_iterations = 1000

    def optimizer(self, space: DesignSpace, ants: int, archive_size: int) -> Optimizer:
        return Breeder(self.options["pop_size"] or PILLAI_POPULATION)
