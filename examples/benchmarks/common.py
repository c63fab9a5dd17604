"""What the benchmarks share."""

import contextlib
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil

STUDIES = Path(__file__).parent / "studies"
COMMAND = [sys.executable, "-m", "windcolony"]
# Run in a small process of its own, since a child's peak memory starts from its parent's.
MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells):
    row(*cells)
    row(*["---"] * len(cells))


def spread(values, digits=1):
    return f"{np.median(values):,.{digits}f} ({min(values):,.{digits}f} to {max(values):,.{digits}f})"


def timed(function):
    began = time.perf_counter()
    function()
    return time.perf_counter() - began


def measured(*command):
    """A command's seconds, and the peak memory of its largest process in GB."""
    output = subprocess.run([sys.executable, "-c", MEASURE, *map(str, command)], check=True, capture_output=True)
    seconds, peak = map(float, output.stdout.split())
    return seconds, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def memory_in_all(*command):
    """The most that all of a command's processes held together, in GB, looking five times a second."""
    peak = 0
    with psutil.Popen([*map(str, command)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                memory = [each.memory_full_info() for each in (process, *process.children(recursive=True))]
                peak = max(peak, sum(getattr(each, "pss", each.rss) for each in memory))  # Shared pages count once.
            time.sleep(0.2)
    if process.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed")
    return peak / 1e9


def data_files(options, *names):
    """The paths of some public files, or None with a note if they are not in --data."""
    paths = [options.data.resolve() / name for name in names] if options.data else []
    if paths and all(path.exists() for path in paths):
        return [str(path) for path in paths]
    print(f"Skipped what needs {', '.join(names)} in --data.")
    return None


def value(result):
    """A result's objective. An infeasible one ends the benchmark."""
    if not result.summary["feasible"]:
        raise SystemExit(f"{result} is not feasible")
    return result.summary["objective"]["value"]
