import numpy as np
import pytest
from support import case, random_layout

from windcolony.compiled import kernel
from windcolony.energy.hits import NO_TABLE, candidate_table
from windcolony.energy.plant import Plant
from windcolony.energy.squared_sum import CompiledModel
from windcolony.objectives.base import on_kernels
from windcolony.objectives.kernels import RATIO, Terms, cost_with, drop_turbine, lift_turbine, settle


@kernel
def move(farm, i, x, y, node):
    lift_turbine(farm, i)
    cost = cost_with(farm, x, y, node)
    drop_turbine(farm, i, x, y, node)
    return cost


@pytest.mark.parametrize("name", ["southwest-sea-a", "iea37-cs4"])
@pytest.mark.parametrize("on_nodes", [False, True])
def test_running_sums_equal_a_fresh_evaluation_after_10000_moves(name, on_nodes):
    rng, n, model = np.random.default_rng(3), 30, case(name).energy
    points = np.mgrid[:9, :9].reshape(2, -1).T * 900.0 if on_nodes else random_layout(rng, 200, 9000, 200)
    model = CompiledModel(
        Plant(model.plant.turbine, model.plant.rose, np.array([[-900.0, 500], [4000, -700]])), model.deficit
    )
    fast = on_kernels(model, Terms(RATIO, 1e3, 5e5, 90.0, (0.0, 0.0, 1000.0), rng.uniform(0, 1e5, (10, 10))), points)
    farm, order = (
        fast.running(n, candidate_table(fast.wakes, points) if on_nodes else NO_TABLE),
        rng.permutation(len(points)),
    )
    settle(farm, points[order[:n]], order[:n])
    for count in range(1, 10_001):
        i, j = rng.integers(n), rng.integers(n, len(points))
        order[[i, j]] = order[[j, i]]
        cost = move(farm, int(i), *points[order[i]], int(order[i]))
        if count % 500 == 0:
            assert cost == pytest.approx(fast.score(points[None, order[:n]])[0], rel=1e-9)
    assert farm.sums.total[0] == pytest.approx(model.aep(points[order[:n]]), rel=1e-9)
