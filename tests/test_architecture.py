import ast
import subprocess
import sys
from pathlib import Path

import windcolony

ROWS = [
    {"errors", "compiled", "schema"},
    {"search"},
    {"wind", "turbine", "geometry"},
    {"energy", "cables"},
    {"costs"},
    {"placement"},
    {"plugins"},
    {"files"},
    {"study"},
    {"report"},
    {"cli"},
]
SOURCE = Path(windcolony.__file__).parent


def test_a_package_imports_only_from_rows_above_its_own():
    row_of = {name: index for index, row in enumerate(ROWS) for name in row}
    for path in SOURCE.rglob("*.py"):
        own = path.relative_to(SOURCE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if not own.startswith("__") else ():
            if isinstance(node, ast.ImportFrom) and node.module.startswith("windcolony."):
                other = node.module.split(".")[1]
                assert other in (own, "errors") or row_of[other] < row_of[own], f"{path} imports {node.module}"


def test_every_public_name_loads_and_has_a_docstring():
    for name in windcolony.__all__:
        assert getattr(windcolony, name).__doc__, name


def test_help_imports_nothing_heavy():
    code = "import sys, windcolony.cli.main; print(*sorted({'numpy', 'numba', 'topfarm'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
