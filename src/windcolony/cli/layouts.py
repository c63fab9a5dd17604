"""The commands `run` and `evaluate`."""

import contextlib
import signal
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from types import FrameType

import numpy as np
import typer

from windcolony.cli.console import print_table, progress_bar, warn
from windcolony.cli.opening import SearchFlags, open_study, own_layout, read_layout
from windcolony.errors import InputError, counted
from windcolony.files.text import about
from windcolony.report.folder import CHECKPOINT, claim_folder, json_bytes, replace_results, result_files
from windcolony.runs.processes import STOP_SIGNALS
from windcolony.study.baseline import with_baseline
from windcolony.study.result import Result


@contextlib.contextmanager
def _stop_on_signal() -> Iterator[threading.Event]:
    """The first Ctrl-C or SIGTERM asks the search to stop. A second Ctrl-C ends the program."""
    stop = threading.Event()

    def ask_to_stop(number: int, frame: FrameType | None) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = {number: signal.signal(number, ask_to_stop) for number in STOP_SIGNALS}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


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


def run(
    name: str,
    changes: list[str] | None,
    flags: SearchFlags,
    out: Path,
    workers: int | None,
    scheduler: str | None,
    resume: bool,
    overwrite: bool,
) -> None:
    """Optimize a study into a result folder. Exits with 1 if it was stopped early or has no feasible layout."""
    if resume and overwrite:
        raise InputError("--resume goes on with a search and --overwrite starts afresh; choose one")
    with _stop_on_signal() as stop:
        study = open_study(name, changes, flags)
        with about(name):
            study.settle()
        checkpoint = out / CHECKPOINT
        resumable = resume and checkpoint.is_file()
        hint = "--overwrite" if resume else "--overwrite or --resume"
        claim_folder(out, overwrite or resumable, hint)
        if not resumable:
            checkpoint.unlink(missing_ok=True)
        with progress_bar("Searching") as show:
            result = study.run(workers=workers, scheduler=scheduler, checkpoint=checkpoint, progress=show, stop=stop)
        replace_results(out, result_files(result))
    _show(result)
    search = result.figures.search
    assert search is not None
    print(f"{counted(search.evaluations, 'evaluation')} in {search.seconds:.1f} s. See {out / 'report.html'}")
    if search.interrupted:
        print("Stopped early, with the best layout so far. The same command with --resume goes on.", file=sys.stderr)
    if search.interrupted or not result.figures.feasible:
        raise typer.Exit(1)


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
        result = study.evaluate(*layout.T)
        if study.has_own_start and study.start.shape == layout.shape and not np.allclose(study.start, layout, 0, 1e-3):
            result = with_baseline(result)
    result.figures.warnings.extend(warnings)
    if out:
        replace_results(out, result_files(result))
    if as_json:
        sys.stdout.write(json_bytes(result.summary).decode())
    else:
        _show(result)
