"""The commands `run` and `evaluate`."""

import contextlib
import sys
from pathlib import Path

import numpy as np

from windcolony.api import Study
from windcolony.cli.console import print_table, warn
from windcolony.cli.opening import SearchFlags, open_study, own_layout, read_layout
from windcolony.cli.searching import Job, end, search_into_folder
from windcolony.errors import counted
from windcolony.files.text import about
from windcolony.report.folder import claim_folder, json_bytes, write_results
from windcolony.study.baseline import with_baseline
from windcolony.study.result import Result


def _show(result: Result) -> None:
    from windcolony.report.gain import baseline_text
    from windcolony.report.result_page import farm_table, feasibility, key_figures  # Matplotlib is slow to import.

    figures = result.figures
    print(f"{figures.name}: {counted(figures.n_turbines, 'turbine')}, {feasibility(result)}")
    print_table((), [(f"  {row.label}", f"{row.value} {row.unit}") for row in key_figures(result)])
    if figures.baseline:
        print(baseline_text(result))
    if figures.farms:
        table = farm_table(figures.farms)
        print()
        print_table(table.header, table.rows)
    warn(figures.warnings)


def run(name: str, changes: list[str] | None, flags: SearchFlags, job: Job) -> None:
    """Optimize a study into a result folder."""
    result = search_into_folder(Study.run, name, changes, flags, job)
    _show(result)
    search = result.figures.search
    assert search is not None
    print(f"{counted(search.evaluations, 'evaluation')} in {search.seconds:.1f} s. See {job.out / 'report.html'}")
    end(search.interrupted, result.figures.feasible, "the best layout")


def evaluate(
    name: str, changes: list[str] | None, path: Path | None, as_json: bool, out: Path | None, overwrite: bool
) -> None:
    """Score the layout in the file at `path`, or else the study's own. Another is set against the study's own."""
    study = open_study(name, changes)
    if path:
        study, layout, warnings = read_layout(path, study)
    else:
        with about(name):
            study, layout, warnings = own_layout(study)
    if out:
        claim_folder(out, overwrite)
    # What the models print must not get into the JSON.
    with about(path or name), contextlib.redirect_stdout(sys.stderr):
        result: Result = study.evaluate(*layout.T)
        if study.has_own_start and study.start.shape == layout.shape and not np.allclose(study.start, layout, 0, 1e-3):
            result = with_baseline(result)
    result.figures.warnings.extend(warnings)
    if out:
        write_results(result, out)
    if as_json:
        sys.stdout.write(json_bytes(result.summary).decode())
    else:
        _show(result)
