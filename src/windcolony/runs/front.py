"""The job `front`: AEP against cable cost."""

import threading
from functools import reduce
from pathlib import Path

from windcolony.runs.outcome import require_connectable
from windcolony.runs.run import Progress, finish_runs
from windcolony.runs.schedule import Runs
from windcolony.search.front import NO_FRONT, Front
from windcolony.study.front import StudyFront, assessed_points
from windcolony.study.resolved import ResolvedStudy

MOST_POINTS = 20
NETWORK_EFFORT = 0.15  # For each point, as a share of a single result's.


def run_front(
    study: ResolvedStudy,
    workers: int | None,
    scheduler: str | None,
    checkpoint: Path | None,
    progress: Progress,
    stop: threading.Event,
) -> StudyFront:
    """Each run traces the whole front, and their points are pooled."""
    runs = Runs(study, checkpoint, front=True)
    require_connectable(study)
    finish_runs(runs, workers, scheduler, progress, stop)
    searches = [state.search for state in runs.states if state]
    front = reduce(Front.joined, [search.front for search in searches], NO_FRONT).thinned(MOST_POINTS)
    designs = front.designs if len(front.designs) else study.placement.first().designs
    points = assessed_points(study, designs.reshape(len(designs), -1, 2), NETWORK_EFFORT if runs.done else 0.0)

    warnings = list(study.spec.notes)
    if not runs.done:
        warnings.insert(0, "the search was stopped early; this is its front so far")
    evaluations = sum(search.evaluations for search in searches)
    return StudyFront(study, points, warnings, evaluations, runs.seconds, interrupted=not runs.done)
