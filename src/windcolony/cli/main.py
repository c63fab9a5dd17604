"""The commands and their options. The work is imported only when a command runs, so that help comes at once."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from windcolony import __version__
from windcolony.energy.catalog import comparable_models
from windcolony.errors import InputError, RunError
from windcolony.plugins.catalog import DRIVERS
from windcolony.runs.catalog import PEERS

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

Study = Annotated[str, typer.Argument(metavar="STUDY", help="A built-in case, a study file or a windIO file.")]
Changes = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY.PATH=VALUE", help="Change a key of the study.")
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the results and a report here.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace earlier results.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Seed = Annotated[int | None, typer.Option(metavar="N", min=0, help="The same seed gives the same result.")]
WorkerCount = Annotated[int | None, typer.Option(metavar="N", min=1, help="Local processes; by default one a core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Send the work to this Dask scheduler.")]
Folder = Annotated[Path, typer.Option(metavar="DIR", help="The result folder.")]
Runs = Annotated[int | None, typer.Option(metavar="N", min=1, help="Independent runs; the best is kept.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Seconds for the whole search, all used.")]
Resume = Annotated[bool, typer.Option("--resume", help="Go on from the folder's checkpoint.")]
NoCrossCheck = Annotated[bool, typer.Option("--no-cross-check", help="Don't score the gain under other wake models.")]


def _with_cross_check(changes: list[str] | None, turned_off: bool) -> list[str] | None:
    return [*(changes or ()), "cross_check=false"] if turned_off else changes


def _print_version(asked: bool) -> None:
    if asked:
        print(f"windcolony {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Lay out offshore wind farms. Try: windcolony run southwest-sea-a"""


@app.command()
def run(
    study: Study,
    out: Folder = Path("results"),
    seed: Seed = None,
    runs: Runs = None,
    time_limit: TimeLimit = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    overwrite: Overwrite = False,
    changes: Changes = None,
    no_cross_check: NoCrossCheck = False,
) -> None:
    """Optimize a layout."""
    from windcolony.cli import layouts
    from windcolony.cli.opening import SearchFlags
    from windcolony.cli.searching import Job

    flags, job = SearchFlags(seed, runs, time_limit), Job(out, workers, scheduler, resume, overwrite)
    layouts.run(study, _with_cross_check(changes, no_cross_check), flags, job)


@app.command()
def front(
    study: Study,
    out: Folder = Path("front"),
    seed: Seed = None,
    runs: Annotated[int | None, typer.Option(metavar="N", min=1, help="Independent runs, pooled.")] = None,
    time_limit: TimeLimit = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    overwrite: Overwrite = False,
    changes: Changes = None,
    no_cross_check: Annotated[bool, typer.Option("--no-cross-check", help="As for run; a front has none.")] = False,
) -> None:
    """Trade AEP against cable cost."""
    from windcolony.cli import exploring
    from windcolony.cli.opening import SearchFlags
    from windcolony.cli.searching import Job

    exploring.front(
        study, changes, SearchFlags(seed, runs, time_limit), Job(out, workers, scheduler, resume, overwrite)
    )


@app.command()
def sweep(
    study: Study,
    vary: Annotated[list[str], typer.Option(metavar="KEY=A,B,C", help="A key and its values. Several give a grid.")],
    out: Folder = Path("sweep"),
    seed: Seed = None,
    runs: Runs = None,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds for each point.")] = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    overwrite: Overwrite = False,
    changes: Changes = None,
    no_cross_check: NoCrossCheck = False,
) -> None:
    """Optimize for each value of some keys."""
    from windcolony.cli import exploring
    from windcolony.cli.opening import SearchFlags
    from windcolony.cli.searching import Job

    flags, job = SearchFlags(seed, runs, time_limit), Job(out, workers, scheduler, resume, overwrite)
    exploring.sweep(study, _with_cross_check(changes, no_cross_check), flags, vary, job)


@app.command()
def evaluate(
    study: Study,
    layout: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Turbines as x and y, or lon and lat; by default the study's own."),
    ] = None,
    as_json: Json = False,
    out: Out = None,
    overwrite: Overwrite = False,
    changes: Changes = None,
    no_cross_check: NoCrossCheck = False,
) -> None:
    """Score a layout."""
    from windcolony.cli import layouts

    layouts.evaluate(study, _with_cross_check(changes, no_cross_check), layout, as_json, out, overwrite)


@app.command()
def screen(
    study: Study,
    rule: Annotated[str | None, typer.Option(help="prevailing or weighted.")] = None,
    as_json: Json = False,
    out: Out = None,
    overwrite: Overwrite = False,
    changes: Changes = None,
) -> None:
    """Find the orientation with the lowest alignment score."""
    from windcolony.cli import screening

    screening.screen(study, changes, rule, as_json, out, overwrite)


@app.command()
def compare(
    study: Study,
    drivers: Annotated[
        str | None,
        typer.Option(metavar="A,B", help=f"Of {', '.join(DRIVERS)}, and TOPFARM's {', '.join(PEERS)}."),
    ] = None,
    wakes: Annotated[
        str | None,
        typer.Option(metavar="A,B", help=f"Of {', '.join(comparable_models())}; or all."),
    ] = None,
    layout: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --wakes; without it the study is run first.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The result folder.")] = Path("comparison"),
    seed: Seed = None,
    runs: Annotated[int | None, typer.Option(metavar="N", min=1, help="Seeds for each driver.")] = None,
    max_evals: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Evaluations for each run; 5000 if no limit is set.")
    ] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds for each run of a driver.")] = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    changes: Changes = None,
) -> None:
    """Set drivers or wake models side by side."""
    if (drivers is None) == (wakes is None) or (drivers and layout):
        raise InputError("compare needs either --drivers, or --wakes with an optional --layout")
    from windcolony.cli import comparisons
    from windcolony.cli.opening import SearchFlags

    flags = SearchFlags(seed=seed, runs=runs, time_limit_s=time_limit, max_evals=max_evals)
    if drivers is not None:
        comparisons.drivers(study, changes, flags, drivers, out, workers, scheduler, overwrite)
    elif wakes is not None:
        comparisons.wakes(study, changes, flags, wakes, layout, out, workers, scheduler, overwrite)


@app.command()
def wind(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="ERA5, MERRA-2, mast or lidar data.")],
    height: Annotated[
        float | None, typer.Option(metavar="H", help="The height to use, or that of the data, in m.")
    ] = None,
    hub_height: Annotated[
        float | None, typer.Option(metavar="H", min=1, max=1000, help="Take the speeds to this height.")
    ] = None,
    shear: Annotated[
        str | None, typer.Option(metavar="A", help="An exponent, or mean speeds by height: 50:7.1,100:7.6.")
    ] = None,
    at: Annotated[str | None, typer.Option(metavar="LAT,LON", help="Use the grid point nearest to here.")] = None,
    points: Annotated[int | None, typer.Option(metavar="N", help="Average the N nearest grid points.")] = None,
    sectors: Annotated[int | None, typer.Option(metavar="N", help="16 by default.")] = None,
    speed_column: Annotated[str | None, typer.Option(metavar="NAME", help="Where several could be meant.")] = None,
    direction_column: Annotated[str | None, typer.Option(metavar="NAME", help="Where several could be meant.")] = None,
    as_json: Json = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the sector table as CSV.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Turn a time series into a sector table."""
    from windcolony.cli.wind import show_wind

    reading = {"height": height, "shear": shear, "at": at, "points": points, "sectors": sectors}
    reading |= {"speed_column": speed_column, "direction_column": direction_column}
    show_wind(files, reading, hub_height, as_json, out, overwrite)


@app.command()
def init(
    case: Annotated[str | None, typer.Argument(metavar="[CASE]", help="Start from this built-in case.")] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")] = Path("study.yaml"),
    only_list: Annotated[bool, typer.Option("--list", help="List the built-in cases and write nothing.")] = False,
    overwrite: Overwrite = False,
) -> None:
    """Write a commented study file to edit, and list the built-in cases."""
    from windcolony.cli.init import start_study

    start_study(case, None if only_list else out, overwrite)


def main() -> None:
    """Exit with 0 when done, 2 for bad input, and 1 for no feasible result or another failure."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A character that the console lacks must not end the program.
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="windcolony")
    except Exception as error:
        if os.environ.get("WINDCOLONY_DEBUG"):
            raise
        message = f"error: {error}"
        if not isinstance(error, InputError | RunError | OSError):
            message += f" ({type(error).__name__}; set WINDCOLONY_DEBUG=1 for the traceback)"
        print(message, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
