"""Several wake models in one study."""

import numpy as np
import pytest
from support import cli, cli_json, refusal, small_study, write_study

from windcolony import load_study

ROW = [[0, 0], [300, 1500], [900, 2800]]
COARSE = {"resolution": "sector-mean"}


def test_a_list_scores_the_mean_of_its_models():
    wakes = [{"model": "park"} | COARSE, {"model": "park", "options": {"k": 0.08}}, "iea37-gaussian"]
    alone = [small_study(wake=each | COARSE) for each in (*wakes[:2], {"model": wakes[2]})]
    expected = [study.evaluate(*np.transpose(ROW)).summary["aep_gwh"] for study in alone]
    path = write_study(wake=wakes, layout=ROW, n_turbines=3)
    summary = cli_json("evaluate", path, "--out", "out")
    assert summary["aep_by_model"] == pytest.approx(dict(zip(["park", "park (2)", "iea37-gaussian"], expected)))
    assert summary["aep_gwh"] == pytest.approx(np.mean(expected)) == summary["objective"]["value"]
    assert "AEP under park (2)" in cli("evaluate", path).out
    for written in ("out/study.yaml", "out/windio.yaml"):
        assert load_study(written).spec.wakes == load_study(path).spec.wakes


@pytest.mark.parametrize(
    ("changes", "models", "resolution"),
    [
        ({"wake": ["noj"]}, ["noj"], "fine"),
        ({"wake.model": ["noj", "park"]}, ["noj", "park"], "sector-mean"),
        ({"wake.model": "noj"}, ["noj"], "sector-mean"),
        ({"wake.resolution": "sector-bins"}, ["park", "gaussian"], "sector-bins"),
        ({"wake.1": "noj", "wake.1.options.k": 0.05}, ["park", "noj"], "sector-mean"),
    ],
)
def test_overrides_reach_into_a_list(changes, models, resolution):
    spec = load_study(write_study(wake=[{"model": "park"} | COARSE, "gaussian"]), changes).spec
    assert [(wake.model, wake.resolution) for wake in spec.wakes] == [(model, resolution) for model in models]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("wake=[]", "a list needs 1 to"),
        ("wake=[park,nog]", "wake[1].model: unknown wake model 'nog'"),
        ("wake=[park,{modle: noj}]", "wake[1]: unknown key 'modle'"),
        ("wake=[{resolution: fine},{resolution: sector-bins}]", "share one resolution"),
        ("wake.options.k=0.05", "wake.0.options.k"),
    ],
)
def test_a_faulty_list_is_refused(change, message):
    assert message in refusal("evaluate", write_study(wake=["park", "noj"]), "--set", change)
