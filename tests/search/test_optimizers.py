import numpy as np
import pytest

from windcolony.search.caco import Colony, rank_weights
from windcolony.search.ga import Breeder, adaptive_rate
from windcolony.search.pso import Swarm, flip_chance
from windcolony.search.scores import merit

OPTIMIZERS = {
    "ant": lambda: Colony(40, 30, 0.1, 0.85),
    "variable": lambda: Colony(40, 30, 0.1, 0.85, "variable"),
    "swarm": lambda: Swarm(40),
    "breeder": lambda: Breeder(40),
}


def minimize(optimizer, cost, variables, generations, rng):
    vectors, bests = rng.random((optimizer.size, variables)), []
    for _ in range(generations):
        optimizer.tell(vectors, np.c_[cost(vectors), np.zeros(len(vectors))])
        bests.append(optimizer.scores[:, 0].min())
        vectors = optimizer.ask(rng)
        if not isinstance(optimizer, Colony):
            assert vectors.min() >= -1e-12 and vectors.max() <= 1 + 1e-12
    return bests


@pytest.mark.parametrize("name", OPTIMIZERS)
def test_each_finds_a_bowl_and_never_loses_its_best(name):
    bests = minimize(OPTIMIZERS[name](), lambda v: ((v - 0.3) ** 2).sum(axis=1), 5, 120, np.random.default_rng(0))
    assert bests[-1] < 1e-4
    assert (np.diff(bests) <= 0).all()


def test_the_binary_swarm_chooses_the_lightest_items():
    weights = np.arange(20.0)
    bests = minimize(
        Swarm(40, 20, 4), lambda v: weights[np.argsort(v)[:, :4]].sum(axis=1), 20, 60, np.random.default_rng(0)
    )
    assert bests[-1] <= 7


def test_the_colony_samples_as_in_the_papers_equations():
    weights = np.exp(-((np.arange(1, 81) - 1) ** 2) / (2 * 0.1**2 * 80**2)) / (0.1 * 80 * np.sqrt(2 * np.pi))
    np.testing.assert_allclose(rank_weights(80, 0.1), weights / weights.sum())
    colony = Colony(100_000, 3, 1e-4, 0.85)
    colony.tell(np.array([[0.9], [0.5], [0.3]]), np.array([[2.0, 0], [1, 0], [3, 0]]))
    ants = colony.ask(np.random.default_rng(0))
    assert (ants.mean(), ants.std()) == pytest.approx((0.5, 0.85 * (0.4 + 0.2) / 2), rel=0.01)


def test_pillais_rates():
    np.testing.assert_allclose(flip_chance(np.array([0, 2 / np.pi, -2 / np.pi])), [0, 0.5, 0.5])
    np.testing.assert_allclose(adaptive_rate(np.array([1.0, 2, 3, 9]), 1, 3, 0.5), [0, 0.25, 0.5, 0.5])


@pytest.mark.parametrize("optimizer", [Swarm(20), Breeder(20)])
def test_pillais_stopping_rules(optimizer):
    rng, scores = np.random.default_rng(0), np.c_[np.arange(20.0), np.zeros(20)]
    for generation in range(51):
        optimizer.tell(rng.random((20, 3)), scores + np.array([100.0 * (generation > 0), 0]))
        assert optimizer.converged() == (generation == 50)
    optimizer.forget()
    optimizer.tell(np.zeros((20, 3)), scores)
    assert optimizer.converged()


def test_feasible_designs_rank_first():
    assert np.argsort(merit(np.array([[np.inf, np.inf], [-9, 2], [-9, 1], [5, 0], [3, 0]]))).tolist() == [4, 3, 2, 1, 0]
