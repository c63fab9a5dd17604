"""The examples, the tutorial and the docs, as a reader would use them."""

import json
import re
import runpy
import shlex
from pathlib import Path

import pytest
from quick_floris import spare_floris_the_sources
from support import ROOT, cli, subclasses

import windcolony
from windcolony.api import Study
from windcolony.costs.rates import RATES
from windcolony.schema import Settings
from windcolony.study import spec  # noqa: F401  Defines the settings.


def output_of(name, capsys):
    runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")
    return capsys.readouterr().out


def gigawatt_hours(text):
    return [float(number.replace(",", "")) for number in re.findall(r"([\d,.]+) GWh", text)]


def test_the_driver_swap_gains_on_slsqp(capsys):
    start, slsqp, ours = gigawatt_hours(output_of("01_topfarm_driver.py", capsys))
    assert start < slsqp < ours


def test_each_wake_models_layout_is_the_best_under_it(capsys, monkeypatch):
    spare_floris_the_sources(monkeypatch)
    floris, pywake, *optimized = gigawatt_hours(output_of("02_floris_and_pywake.py", capsys))
    assert optimized[0] > max(floris, optimized[2]) and optimized[3] > max(pywake, optimized[1] - 0.05)


def test_two_disciplines(capsys):
    text = output_of("03_openmdao_study.py", capsys)
    assert "success: True" in text and 100 < float(re.search(r"export_mw: ([\d.]+)", text)[1]) < 149


def test_regularity_has_a_price(capsys, monkeypatch):
    run = Study.run
    monkeypatch.setattr(Study, "run", lambda study, **options: run(study, **options | {"time_limit": 2}))
    free, *regular = gigawatt_hours(output_of("04_price_of_regularity.py", capsys))
    assert len(regular) == 3 and free > max(regular) and Path("regularity.png").exists()


def test_the_tutorial_word_for_word_but_for_its_time_limits(capsys):
    text, ran = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), 0
    output_of("tutorial_data.py", capsys)
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "yaml":
            with open("farm.yaml", "a", encoding="utf-8") as file:
                file.write(block)
        for line in re.findall(r"^windcolony (.*)", block, re.MULTILINE):
            outcome = cli(*shlex.split(re.sub(r"--time-limit \d+", "--time-limit 2 --workers 1", line)))
            assert outcome.status == 0, outcome.err
            ran += 1
    summary = json.loads(Path("results/summary.json").read_text())
    assert ran >= 4 and summary["feasible"] and summary["gain_pct"] > 0 and Path("results/layout.geojson").exists()


@pytest.mark.parametrize(
    ("pages", "names"),
    [
        (
            ["api.md"],
            [
                *windcolony.__all__,
                *(
                    name
                    for name in windcolony.CACODriver().options
                    if name not in ("debug_print", "invalid_desvar_behavior")
                ),
            ],
        ),
        (["study-file.md", "lcoe.md"], {key for kind in subclasses(Settings) for key in kind.model_fields}),
        (["lcoe.md"], [f"`{name}` | {rate.value:,.10g} | {rate.unit} | {rate.source}" for name, rate in RATES.items()]),
    ],
    ids=["names", "keys", "rates"],
)
def test_the_reference_is_complete(pages, names):
    text = "".join((ROOT / "docs" / page).read_text(encoding="utf-8") for page in pages)
    assert not [name for name in sorted(names) if name not in text]
