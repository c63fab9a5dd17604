"""A layout's gain, always with the baseline that it is measured from."""

from windcolony.objectives.base import Objective
from windcolony.report.page import KeyFigure, Listing, Section, rounded
from windcolony.study.cross_check import measure_of
from windcolony.study.result import Result


def measure_label(goal: Objective) -> str:
    """What the gain under other wake models is a gain in, for the middle of a sentence."""
    label = "AEP" if measure_of(goal) == "aep" else goal.label
    return label if label.isupper() else label[0].lower() + label[1:]


def gain_figures(result: Result) -> list[KeyFigure]:
    baseline, check = result.figures.baseline, result.figures.cross_check
    if not baseline:
        return []
    stand_in = ", with a stand-in" if baseline.stand_in else ""
    rows = [KeyFigure(f"Gain over {baseline.name}{stand_in}", f"{baseline.gain_pct:+z.2f}", "%")]
    if check:
        what = "Gain" if check.measure == result.study.goal.name else "Gain in AEP"
        over = "" if check.baseline == baseline.name else f" over {check.baseline}"
        least, most = check.range_pct
        label = f"{what}{over} under {len(check.models)} wake models"
        rows.append(KeyFigure(label, f"{least:+z.2f} to {most:+z.2f}", "%"))
    return rows


def baseline_text(result: Result) -> str:
    baseline, goal = result.figures.baseline, result.study.goal
    assert baseline is not None
    return f"The baseline, {rounded(baseline.objective)} {goal.unit}, is {baseline.description}."


def gain_section(result: Result) -> Section:
    study, check = result.study, result.figures.cross_check
    text = baseline_text(result)
    if study.goal is study.lifetime:
        text += " For the gain, both layouts have the heuristic's network."
    if not check:
        return Section("Gain", [], text)
    text += (
        f" Under the study's own wake settings, the gain in {measure_label(study.goal)} over {check.baseline} is "
        f"{check.own_gain_pct:+z.2f} %. The table gives it under other wake models, on 360 directions"
        f"{' and without blockage' if study.spec.has_blockage else ''}. Of these, gaussian and niayifar add wakes "
        "linearly; the others add them in squares, which favours dense rows."
    )
    if check.measure != "aep":
        text += " The costs stay as they are, and only the energy changes."
    rows = [
        (name, rounded(each.aep_gwh), rounded(each.baseline_aep_gwh), f"{each.gain_pct:+z.2f}")
        for name, each in check.models.items()
    ]
    return Section("Gain", [Listing(("Wake model", "AEP (GWh)", "Baseline (GWh)", "Gain (%)"), rows)], text)
