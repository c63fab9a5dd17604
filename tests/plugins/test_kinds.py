"""The driver alone is swapped, in each kind of problem that TOPFARM documents."""

import numpy as np
import pytest
from kinds import KINDS

from windcolony import CACODriver

USUAL_EVALUATIONS = 80
EVALUATIONS = {"nested": 5, "noise": 50, "terrain": 50}  # Their models take longer.


@pytest.mark.filterwarnings("ignore:.*hide between them")
@pytest.mark.parametrize("name", KINDS)
def test_the_swap_ends_feasible_and_better_than_its_start(name):
    kind = KINDS[name]
    start = kind.judge(kind.case(small=True).start, small=True)
    np.random.seed(1)  # The sampled gradient draws from it.
    driver = CACODriver(max_evals=EVALUATIONS.get(name, USUAL_EVALUATIONS), seed=1, disp=False)
    _, state, _ = kind.problem(driver, small=True).optimize()
    end = kind.judge(state, small=True)
    assert start.feasible and end.feasible
    assert end.value < start.value
