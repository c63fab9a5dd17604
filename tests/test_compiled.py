import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from support import small_study

from windcolony.compiled import in_threads
from windcolony.energy import sums
from windcolony.energy.downwind import sweep
from windcolony.objectives import kernels as objective_kernels
from windcolony.refine import annealing_kernel
from windcolony.runs import compiling
from windcolony.runs.pool import HERE

INNER = "from windcolony.compiled import inlined\n@inlined\ndef inner():\n    return {}\n"
OUTER = (
    "from windcolony.compiled import kernel\nfrom inner import inner\n@kernel\ndef outer():\n    return inner()\n"
    "print(outer(), sum(outer.stats.cache_hits.values()))\n"
)


def run_outer(cache):
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"XDG_CACHE_HOME": str(cache), "LOCALAPPDATA": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-c", "import outer"]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout.split()


def test_the_cache_works_beside_an_unwritable_install_and_follows_imported_kernels(tmp_path):
    Path("outer.py").write_text(OUTER)
    Path("inner.py").write_text(INNER.format(1))
    Path("__pycache__").write_text("A file, so that not even root can cache here.")
    assert run_outer(tmp_path / "cache") == ["1", "0"]
    assert run_outer(tmp_path / "cache") == ["1", "1"]
    Path("inner.py").write_text(INNER.format(2))
    assert run_outer(tmp_path / "cache") == ["2", "0"]
    assert run_outer(tmp_path / "__pycache__" / "nowhere") == ["2", "0"]


def test_threads_cover_each_item_once():
    counts = np.zeros(101)
    in_threads(lambda part: np.add.at(counts, part, 1), len(counts))
    assert (counts == 1).all()


def test_the_toy_farm_compiles_the_very_kernels_that_a_study_runs():
    kernels = annealing_kernel.anneal, objective_kernels._score, sweep.sweep, sums.rebuild
    small_study(wake="noj", search={"runs": 1, "max_iter": 2}).run(workers=1)
    before = [len(kernel.signatures) for kernel in kernels]
    compiling.compile_kernels(HERE)
    compiling._compile_the_rest()
    assert [len(kernel.signatures) for kernel in kernels] == before
