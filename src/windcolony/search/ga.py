"""A genetic algorithm with adaptive rates (Srinivas and Patnaik 1994; Pillai et al. 2017, Section 2.4.1)."""

import numpy as np

from windcolony.arrays import Array
from windcolony.search.optimizer import Optimizer
from windcolony.search.scores import merit

CROSSOVER, MUTATION, ELITE = 1.0, 0.5, 0.2
LEAST_SPREAD = 0.001


def adaptive_rate(merits: Array, best: float, mean: float, most: float) -> Array:
    """Eqs. 3 to 6: zero for the best member, rising to `most` for those no better than the mean."""
    if mean > best:
        return most * np.minimum((merits - best) / (mean - best), 1)
    return np.full(len(merits), most)


class Breeder(Optimizer):
    """Children replace the weakest members, but never the elite. `vectors` is kept sorted, best first."""

    def ask(self, rng: np.random.Generator) -> Array:
        merits = merit(self.scores, self.slack)
        finite = merits[np.isfinite(merits)] if np.isfinite(merits).any() else np.zeros(1)
        best, mean = finite.min(), finite.mean()
        shape = (self.size, self.vectors.shape[1])
        first, second = rng.integers(len(merits), size=(2, 2, self.size)).min(axis=0)  # Tournaments of two.
        crossed = rng.random(self.size) < adaptive_rate(merits[np.minimum(first, second)], best, mean, CROSSOVER)
        # A gene comes from either parent; one in five lies on the line through both, to reach new values.
        blend = np.where(rng.random(shape) < 0.2, rng.uniform(-0.25, 1.25, shape), rng.integers(2, size=shape))
        children = self.vectors[first] + crossed[:, None] * blend * (self.vectors[second] - self.vectors[first])
        # A child that would be a copy always mutates: its evaluation would be wasted.
        mutated = rng.random(self.size) < adaptive_rate(merits[first], best, mean, MUTATION)
        mutated |= ~crossed | (first == second)
        genes = rng.random(shape) < 1 / shape[1]
        genes[np.arange(self.size), rng.integers(shape[1], size=self.size)] = True
        steps = rng.standard_normal(shape) * 10 ** rng.uniform(-2, 0, (self.size, 1))
        return np.clip(children + mutated[:, None] * genes * steps, 0, 1)

    def take(self, vectors: Array, scores: Array) -> None:
        places = self.size
        if len(self.scores):
            places -= max(1, round(ELITE * self.size))
        fittest = np.argsort(merit(scores, self.slack), kind="stable")[:places]
        self.keep_best(vectors[fittest], scores[fittest], self.size)

    def converged(self) -> bool:
        costs, violations = self.scores.T
        level = not violations.any() and costs.mean() - costs.min() <= LEAST_SPREAD * abs(costs.min())
        return bool(level) or self.stagnant(self.vectors)
