"""A driver: every generation is scattered around the best vector so far."""

from windcolony.plugins.driver_base import PopulationDriver
from windcolony.search.optimizer import Optimizer


class Scatter(Optimizer):
    def ask(self, rng):
        return self.leader() + 0.05 * rng.standard_normal((self.size, len(self.leader())))

    def take(self, vectors, scores):
        self.keep_best(vectors, scores, 1)


class ScatterDriver(PopulationDriver):
    default_iterations = 20

    def optimizer(self, space, ants, archive_size):
        return Scatter(ants)
