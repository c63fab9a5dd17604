"""What the commands that search share: their folder, stopping, and resuming."""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import TypeVar

import typer

from windcolony.cli.console import progress_bar
from windcolony.cli.opening import SearchFlags, open_study
from windcolony.errors import InputError
from windcolony.files.checkpoint import CHECKPOINT
from windcolony.files.text import about
from windcolony.report.folder import claim_folder, write_results
from windcolony.runs.processes import STOP_SIGNALS
from windcolony.study.front import StudyFront
from windcolony.study.result import Result

Found = TypeVar("Found", bound=Result | StudyFront)


@dataclass(frozen=True)
class Job:
    """Where a search runs, and where its results go."""

    out: Path
    workers: int | None
    scheduler: str | None
    resume: bool
    overwrite: bool

    def __post_init__(self) -> None:
        if self.resume and self.overwrite:
            raise InputError("--resume goes on with a search and --overwrite starts afresh; choose one")

    def claim(self, checkpoints: Iterable[Path]) -> None:
        """Take the folder. Its checkpoints stay only if the search is resumed."""
        found = [path for path in checkpoints if path.is_file()]
        hint = "--overwrite" if self.resume else "--overwrite or --resume"
        if found and not (self.resume or self.overwrite):
            held = found[0].relative_to(self.out)
            raise InputError(f"{self.out}: it already holds results ({held}); choose another folder, or use {hint}")
        claim_folder(self.out, self.overwrite or bool(found), hint)
        if not self.resume:
            for path in found:
                path.unlink()


@contextlib.contextmanager
def stop_on_signal() -> Iterator[threading.Event]:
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


def search_into_folder(
    search: Callable[..., Found], name: str, changes: list[str] | None, flags: SearchFlags, job: Job
) -> Found:
    """`search` is `Study.run` or `Study.front`. The folder is not touched until the study is known to be sound."""
    checkpoint = job.out / CHECKPOINT
    with stop_on_signal() as stop:
        study = open_study(name, changes, flags)
        with progress_bar("Searching") as show:
            with about(name):
                study.settle()
            job.claim([checkpoint])
            found = search(
                study, workers=job.workers, scheduler=job.scheduler, checkpoint=checkpoint, progress=show, stop=stop
            )
        write_results(found, job.out)
    return found


def end(interrupted: bool, feasible: bool, kept: str) -> None:
    """Exit with 1 if the search was stopped early, or found nothing feasible."""
    if interrupted:
        print(f"Stopped early, with {kept} so far. The same command with --resume goes on.", file=sys.stderr)
    if interrupted or not feasible:
        raise typer.Exit(1)
