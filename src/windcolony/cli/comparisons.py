"""The commands `screen` and `compare`."""

import sys
from pathlib import Path
from typing import Any

from windcolony.cli.console import print_table, progress_bar
from windcolony.cli.layouts import open_study, read_layout
from windcolony.files.text import about
from windcolony.files.writing import csv_bytes
from windcolony.report import comparison_pages as pages
from windcolony.report.folder import claim_folder, json_bytes, replace_results, study_bytes
from windcolony.runs.compare import Trial, WakeTrial, check_drivers, compare_drivers, compare_wakes, wake_names
from windcolony.runs.pool import open_pool


def screen(
    name: str, changes: list[str] | None, rule: str | None, as_json: bool, out: Path | None, overwrite: bool
) -> None:
    study = open_study(name, changes)
    screening = study.screening(rule)
    columns = screening.directions_deg, screening.scores, screening.turns_deg, screening.weighted_scores
    rows, header = list(zip(*(column.tolist() for column in columns))), ("direction", "score", "turn", "weighted_score")
    if out:
        claim_folder(out, overwrite)
        files = {"screen.csv": csv_bytes(header, rows), "study.yaml": study_bytes(study)}
        replace_results(out, files | {"report.html": pages.screening_page(study, screening)})
    if not as_json:
        return print_table(*pages.screening_table(screening))
    names = ("rule", "turn_deg", "best_directions_deg", "worst_directions_deg", "prevailing_deg")
    facts = {key: getattr(screening, key) for key in names} | {"scores": [dict(zip(header, row)) for row in rows]}
    sys.stdout.write(json_bytes(facts).decode())


def compare(
    name: str,
    changes: list[str] | None,
    search: dict[str, Any],
    drivers: str | None,
    wakes: str | None,
    layout: Path | None,
    out: Path,
    workers: int | None,
    scheduler: str | None,
    overwrite: bool,
) -> None:
    study = open_study(name, changes, search)
    names = list(dict.fromkeys(part.strip() for part in (drivers or wakes or "").split(",")))
    if drivers is None:
        with about("--wakes"):
            names = wake_names(names)
    else:
        check_drivers(study, names)
    given = read_layout(layout, study) if layout else None
    with about(name):
        study.settle()
    claim_folder(out, overwrite)
    if drivers is None:
        with progress_bar("Searching") as show:
            best = study.run(workers=workers, scheduler=scheduler, progress=show).layout if given is None else given
        with open_pool(workers, scheduler, len(names)) as pool:
            scored = compare_wakes(study, names, best, pool)
        files = {"compare.csv": csv_bytes(WakeTrial._fields, scored), "report.html": pages.wakes_page(study, scored)}
        files["layout.csv"] = csv_bytes(("id", "x", "y"), [(f"T{k}", *xy) for k, xy in enumerate(best.tolist(), 1)])
        table = pages.wakes_table(scored)
    else:
        with (
            open_pool(workers, scheduler, len(names) * study.spec.search.runs) as pool,
            progress_bar("Comparing") as show,
        ):
            trials = compare_drivers(study, names, pool, show)
        gains = [(t.driver, t.seed, int(count), *rest) for t in trials for count, *rest in t.history.tolist()]
        files = {
            "compare.csv": csv_bytes(Trial._fields[:-1], [trial[:-1] for trial in trials]),
            "history.csv": csv_bytes(("driver", "seed", "evaluations", "seconds", "objective"), gains),
            "report.html": pages.drivers_page(study, trials),
        }
        table = pages.drivers_table(study, trials)
    replace_results(out, files | {"study.yaml": study_bytes(study)})
    print_table(*table)
    print(f"See {out / 'report.html'}")
