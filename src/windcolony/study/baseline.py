"""What a layout's gain is measured from: a paper's figure, the study's own layout, or a good regular grid."""

import contextlib
from dataclasses import replace
from typing import NamedTuple

from windcolony.arrays import Layout
from windcolony.errors import InputError, RunError
from windcolony.geometry.spacing import least_spacing
from windcolony.study.cross_check import Scored, cross_check, gain_pct, sign_warnings
from windcolony.study.published import published_for
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Result
from windcolony.study.summary import BaselineFigures

OWN_LAYOUT, SPREAD_START = "the study's own layout", "the evenly spread start"


class Reference(NamedTuple):
    """A baseline that is a layout."""

    kind: str
    name: str
    description: str
    layout: Layout


def reference_of(study: ResolvedStudy) -> Reference:
    """The layout that others are set against. The papers give figures, but mostly no layouts."""
    if study.has_own_start and least_spacing(study.start) > 0:
        published = published_for(study.spec)
        if published and published.objective is None:
            return Reference("published", published.name, f"the baseline layout of {published.source}", study.start)
        return Reference("layout", OWN_LAYOUT, "the layout that the study gives", study.start)
    if study.regular_grid is not None:
        description = "the best regular grid that a short search found within the same rules"
        name = "a good regular grid"
        if study.spec.placement.mode == "candidates":
            name = "a regular grid off the candidates"
            description += ", but for the candidates"
        return Reference("grid", name, description, study.regular_grid)
    description = "an evenly spread layout, which is a weak baseline; no regular grid was found that keeps the rules"
    return Reference("start", SPREAD_START, description, study.placement.first().designs.reshape(-1, 2))


def scored(study: ResolvedStudy, layout: Layout) -> Scored | None:
    """None if the objective needs a network and none can be laid."""
    with contextlib.suppress(InputError, RunError, ValueError):
        return Scored(layout, study.final.goal.value(layout), study.final.energy.aep(layout))
    return None


def _baseline(study: ResolvedStudy, reference: Reference, ours: Scored, theirs: Scored) -> BaselineFigures:
    goal, published = study.goal, published_for(study.spec)
    if not published or published.objective is None:
        gain = gain_pct(goal, ours.objective, theirs.objective)
        return BaselineFigures(reference.kind, reference.name, reference.description, theirs.objective, gain)
    description = f"the result of {published.source}"
    if published.stand_in:
        description += f"; this case has a stand-in for the paper's {published.stand_in}, so the problems differ"
    gain = gain_pct(goal, ours.objective, published.objective)
    return BaselineFigures("published", published.name, description, published.objective, gain, published.stand_in)


def with_baseline(result: Result, checked: bool = True) -> Result:
    """The result with its gain and, if `checked` and the study allows, that gain under other wake models."""
    study, figures = result.study, result.figures
    reference = reference_of(study)
    ours, theirs = scored(study, result.layout), scored(study, reference.layout)
    if ours is None:
        return result  # Its own warning says why.
    if theirs is None:
        figures.warnings.append(f"there is no gain to show, as {reference.name} could not be scored")
        return result
    figures = replace(figures, baseline=_baseline(study, reference, ours, theirs))
    if checked and study.spec.cross_check is not False:
        check = cross_check(study, ours, theirs, reference.name)
        figures = replace(figures, cross_check=check, warnings=figures.warnings + sign_warnings(study, check))
    return replace(result, figures=figures)
