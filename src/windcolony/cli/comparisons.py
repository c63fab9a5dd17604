"""The command `compare`, for drivers and for wake models."""

from pathlib import Path

from windcolony.api import Study
from windcolony.cli.console import print_table, progress_bar, warn
from windcolony.cli.opening import SearchFlags, open_study, read_layout
from windcolony.errors import InputError
from windcolony.files.text import about
from windcolony.report import comparison_pages as pages
from windcolony.report import tables
from windcolony.report.folder import claim_folder, replace_results, study_bytes
from windcolony.report.page import Listing
from windcolony.runs.compare import check_drivers, compare_drivers, compare_wakes, wake_names
from windcolony.runs.pool import open_pool


def _distinct_names(listed: str) -> list[str]:
    """The names between commas, each once and in their order."""
    return list(dict.fromkeys(part.strip() for part in listed.split(",")))


def _save_and_show(study: Study, out: Path, files: dict[str, bytes], table: Listing, verdict: str = "") -> None:
    replace_results(out, files | {"study.yaml": study_bytes(study)})
    print_table(table.header, table.rows)
    if verdict:
        print(verdict)
    print(f"See {out / 'report.html'}")


def drivers(
    name: str,
    changes: list[str] | None,
    flags: SearchFlags,
    listed: str,
    out: Path,
    workers: int | None,
    scheduler: str | None,
    overwrite: bool,
) -> None:
    """Run each of the listed drivers on a study, with the same seeds and budget."""
    study = open_study(name, changes, flags)
    names = _distinct_names(listed)
    check_drivers(study, names)
    with about(name):
        study.settle()
    claim_folder(out, overwrite)
    n_trials = len(names) * study.spec.search.runs
    with open_pool(workers, scheduler, n_trials) as pool, progress_bar("Comparing") as show:
        trials = compare_drivers(study, names, pool, show)
    files = {
        "compare.csv": tables.drivers_csv(trials),
        "history.csv": tables.drivers_history_csv(trials),
        "report.html": pages.drivers_page(study, trials),
    }
    _save_and_show(study, out, files, pages.drivers_table(study, trials))


def wakes(
    name: str,
    changes: list[str] | None,
    flags: SearchFlags,
    listed: str,
    layout_path: Path | None,
    out: Path,
    workers: int | None,
    scheduler: str | None,
    overwrite: bool,
) -> None:
    """Score one layout under each of the listed wake models. Without a layout, the study is run to find one."""
    study = open_study(name, changes, flags)
    with about("--wakes"):
        names = wake_names(_distinct_names(listed))
    layout = None
    if layout_path:
        given = read_layout(layout_path, study)
        if given.study is not study:
            raise InputError(f"{layout_path}: its farms have other numbers of turbines than the study's")
        layout = given.layout
        warn(given.warnings)
    with about(name):
        study.settle()
    claim_folder(out, overwrite)
    if layout is None:
        with progress_bar("Searching") as show:
            unchecked = Study(study.spec.model_copy(update={"cross_check": False}), study.frame)
            layout = unchecked.run(workers=workers, scheduler=scheduler, progress=show).layout
    with open_pool(workers, scheduler, len(names)) as pool:
        trials = compare_wakes(study, names, layout, pool)
    files = {
        "compare.csv": tables.wakes_csv(trials),
        "report.html": pages.wakes_page(study, trials),
        "layout.csv": tables.layout_csv(layout, study.turbulence.by_turbine(layout), farms=study.farm_names(layout)),
    }
    _save_and_show(study, out, files, pages.wakes_table(study, trials), pages.wakes_verdict(study, trials))
