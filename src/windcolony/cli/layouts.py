"""The commands `run` and `evaluate`."""

import contextlib
import signal
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

from windcolony.api import Study, load_study
from windcolony.arrays import Array
from windcolony.cli.console import print_table, progress_bar, warn
from windcolony.errors import InputError, counted
from windcolony.files.shapes import read_points
from windcolony.files.text import about
from windcolony.files.yaml_io import parse_yaml
from windcolony.report.folder import CHECKPOINT, claim_folder, json_bytes, replace_results, result_files
from windcolony.study.resolving.points import site_points
from windcolony.study.result import Result


def open_study(name: str, changes: list[str] | None, search: dict[str, Any] | None = None) -> Study:
    """A study with its `--set` changes, and with the search options that were given as flags."""
    overrides = {}
    for change in changes or ():
        key, equals, text = change.partition("=")
        if not equals or not all(key.strip().split(".")):
            raise InputError(f"--set {change}: expected KEY.PATH=VALUE, such as search.runs=4")
        with about(f"--set {key}"):
            overrides[key.strip()] = parse_yaml(text)
    if search and search["time_limit"] is not None and not 0 < search["time_limit"] < 1e9:
        raise InputError(f"--time-limit must be a number of seconds above zero, not {search['time_limit']:g}")
    return load_study(name, overrides).with_search(**search or {})


def read_layout(path: Path, study: Study) -> Array:
    with about(path):
        return site_points(read_points(path), study.frame)


@contextlib.contextmanager
def _stop_on_signal() -> Iterator[threading.Event]:
    """The first Ctrl-C or SIGTERM asks the search to stop. A second Ctrl-C ends the program."""
    stop = threading.Event()

    def ask(number: int, frame: Any) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = {number: signal.signal(number, ask) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _show(result: Result) -> None:
    from windcolony.report.result_page import headline

    summary = result.summary
    state = "feasible" if summary["feasible"] else "NOT feasible"
    print(f"{summary['name']}: {counted(summary['n_turbines'], 'turbine')}, {state}")
    print_table((), [(f"  {label}", f"{value} {unit}") for label, value, unit in headline(result)])
    warn(summary["warnings"])


def run(
    name: str,
    changes: list[str] | None,
    search: dict[str, Any],
    out: Path,
    workers: int | None,
    scheduler: str | None,
    resume: bool,
    overwrite: bool,
) -> None:
    if resume and overwrite:
        raise InputError("--resume goes on with a search and --overwrite starts afresh; choose one")
    with _stop_on_signal() as stop:
        study, checkpoint = open_study(name, changes, search), out / CHECKPOINT
        with about(name):
            study.settle()
        resumable = resume and checkpoint.is_file()
        claim_folder(out, overwrite or resumable, "--overwrite" if resume else "--overwrite or --resume")
        if not resumable:
            checkpoint.unlink(missing_ok=True)
        with progress_bar("Searching") as show:
            result = study.run(workers=workers, scheduler=scheduler, checkpoint=checkpoint, progress=show, stop=stop)
        replace_results(out, result_files(result))
    _show(result)
    summary = result.summary
    print(f"{counted(summary['evaluations'], 'evaluation')} in {summary['seconds']:.1f} s. See {out / 'report.html'}")
    if summary["interrupted"]:
        print("Stopped early, with the best layout so far. The same command with --resume goes on.", file=sys.stderr)
    if summary["interrupted"] or not summary["feasible"]:
        raise typer.Exit(1)


def evaluate(
    name: str, changes: list[str] | None, path: Path, as_json: bool, out: Path | None, overwrite: bool
) -> None:
    study = open_study(name, changes)
    layout = read_layout(path, study)
    if out:
        claim_folder(out, overwrite)
    with about(path), contextlib.redirect_stdout(sys.stderr):
        result = study.evaluate(*layout.T)
    if out:
        replace_results(out, result_files(result))
    if as_json:
        sys.stdout.write(json_bytes(result.summary).decode())
    else:
        _show(result)
