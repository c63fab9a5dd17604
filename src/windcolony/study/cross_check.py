"""Whether a layout's gain holds under other wake models. A strong search finds the flaws of its own."""

from typing import NamedTuple

from windcolony.arrays import Layout
from windcolony.energy.catalog import CROSS_CHECK_MODELS, named_model
from windcolony.objectives.base import Objective
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.summary import CrossCheck, ModelGain

COSTS_OVER_ENERGY = ("cable-cost-per-aep", "lcoe")
NO_GAIN_PCT = 0.005  # Less than this is printed as zero.
SOUND_MODELS = ("park", "noj", "niayifar", "turbopark")


class Scored(NamedTuple):
    """A layout under the study's own models."""

    layout: Layout
    objective: float
    aep_gwh: float


def gain_pct(goal: Objective, value: float, baseline: float) -> float:
    """Above zero if the value is the better, whichever way the objective runs."""
    return 100 * goal.sign * (baseline - value) / abs(baseline) if baseline else 0.0


def measure_of(goal: Objective) -> str:
    """The figure whose gain another wake model tells. Of an objective that we don't know, it tells only the AEP."""
    return goal.name if goal.name in COSTS_OVER_ENERGY else "aep"


def gain_with(goal: Objective, ours: Scored, theirs: Scored, aep_gwh: float, baseline_aep_gwh: float) -> ModelGain:
    """The gain if the two layouts had these energies. Their costs and their shares of electrical loss stay."""
    if measure_of(goal) == "aep":
        return ModelGain(aep_gwh, baseline_aep_gwh, 100 * (aep_gwh / baseline_aep_gwh - 1))
    value, baseline = ours.objective * ours.aep_gwh / aep_gwh, theirs.objective * theirs.aep_gwh / baseline_aep_gwh
    return ModelGain(aep_gwh, baseline_aep_gwh, gain_pct(goal, value, baseline))


def _fine_aeps(study: ResolvedStudy, name: str, layouts: list[Layout]) -> list[float]:
    """With the study's own options for that model, if it has it."""
    options = next((wake.options for wake in study.spec.wakes if wake.model == name), {})
    model = study.models.get(name) if study.spec.resolution == "fine" else None
    model = model or named_model(name, study.fine_plant, study.wind.turbulence_intensity, options)
    return [model.aep(layout) for layout in layouts]


def cross_check(study: ResolvedStudy, ours: Scored, theirs: Scored, baseline: str) -> CrossCheck:
    """Both layouts under each compiled model, on the fine rose and without blockage."""
    goal, layouts = study.goal, [ours.layout, theirs.layout]
    models = {name: gain_with(goal, ours, theirs, *_fine_aeps(study, name, layouts)) for name in CROSS_CHECK_MODELS}
    own = gain_with(goal, ours, theirs, ours.aep_gwh, theirs.aep_gwh)
    return CrossCheck(baseline, measure_of(goal), own.gain_pct, models)


def _remedy(study: ResolvedStudy, losing: str) -> str:
    own = [wake.model for wake in study.spec.wakes]
    settings = []
    if losing not in own:
        wanted = dict.fromkeys([*own, losing] if len(own) > 1 else [*own, *SOUND_MODELS, losing])
        settings.append(f"wake: [{', '.join(wanted)}]")
    if study.spec.resolution != "fine":
        settings.append("wake.resolution: fine")
    if settings:
        return f"for a gain that holds, search with {' and '.join(settings)}"
    return "a longer search.time_limit or a wider min_spacing may give a gain that holds"


def sign_warnings(study: ResolvedStudy, check: CrossCheck) -> list[str]:
    """One warning if some model sees a gain, the study's own included, and one of the others a loss."""
    gains = {name: each.gain_pct for name, each in check.models.items()}
    worst, best = min(gains, key=gains.__getitem__), max(gains, key=gains.__getitem__)
    most_pct = gains[best]
    if most_pct < NO_GAIN_PCT:
        best, most_pct = "the study's own settings", check.own_gain_pct
    if gains[worst] > -NO_GAIN_PCT or most_pct < NO_GAIN_PCT or check.measure != study.goal.name:
        return []
    return [
        f"the gain over {check.baseline} changes sign with the wake model, from {most_pct:+.2f} % under {best} to "
        f"{gains[worst]:+.2f} % under {worst} on the fine rose; {_remedy(study, worst)}"
    ]
