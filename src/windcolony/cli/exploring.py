"""The commands `front` and `sweep`."""

from windcolony.api import Study
from windcolony.cli.console import print_table, progress_bar, warn
from windcolony.cli.opening import SearchFlags, open_study
from windcolony.cli.searching import Job, end, search_into_folder, stop_on_signal
from windcolony.errors import InputError, counted
from windcolony.files.checkpoint import CHECKPOINT
from windcolony.files.text import about
from windcolony.files.yaml_io import parse_yaml
from windcolony.report.folder import write_results
from windcolony.report.front import front_table
from windcolony.report.sweep import sweep_table, title_of
from windcolony.runs.sweep import NOT_BEGUN


def front(name: str, changes: list[str] | None, flags: SearchFlags, job: Job) -> None:
    found = search_into_folder(Study.front, name, changes, flags, job)
    table = front_table(found)
    print_table(table.header, table.rows)
    warn(found.warnings)
    results = [point.result for point in found.points]
    if doubtful := sum(bool(set(result.figures.warnings) - set(found.warnings)) for result in results):
        warn([f"the report has warnings of their own for {counted(doubtful, 'point')}"])
    print(f"{counted(found.evaluations, 'evaluation')} in {found.seconds:.1f} s. See {job.out / 'report.html'}")
    end(found.interrupted, any(result.figures.feasible for result in results), "the front")


def _values_by_key(varied: list[str]) -> dict[str, list[object]]:
    """From each `--vary KEY=A,B,C`. The values are YAML, so one may be a list or a mapping."""
    vary: dict[str, list[object]] = {}
    for text in varied:
        key, equals, values = (part.strip() for part in text.partition("="))
        if not equals or "" in key.split("."):
            raise InputError(f"--vary {text}: expected KEY=A,B,C, such as n_turbines=30,35,40")
        if key in vary:
            raise InputError(f"--vary {key}: it is given twice; list all its values in one")
        with about(f"--vary {key}"):
            listed = parse_yaml(f"[{values}]")
        vary[key] = listed if isinstance(listed, list) else []
    return vary


def sweep(name: str, changes: list[str] | None, flags: SearchFlags, varied: list[str], job: Job) -> None:
    vary = _values_by_key(varied)
    with stop_on_signal() as stop:
        study = open_study(name, changes, flags)
        points = study.varied(vary)
        unread = [point for point in points if point.problem]
        warn([f"{title_of(point)}: {point.problem}" for point in unread])  # A typing error shows before the long wait.
        job.claim([job.out / point.folder / CHECKPOINT for point in points])
        with progress_bar(f"Searching {counted(len(points) - len(unread), 'point')}") as show:
            found = study.swept(points, job.workers, job.scheduler, job.out, show, stop)
        write_results(found, job.out)
    table = sweep_table(found)
    print_table(table.header, table.rows)
    warn(study.spec.notes)
    for point in points:
        if point.result:
            warn(
                [f"{title_of(point)}: {text}" for text in point.result.figures.warnings if text not in study.spec.notes]
            )
        elif point not in unread and point.problem != NOT_BEGUN:
            warn([f"{title_of(point)}: {point.problem}"])
    print(f"See {job.out / 'report.html'}")
    end(found.interrupted, any(point.result and point.result.figures.feasible for point in points), "the points")
