import ast
import graphlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

import windcolony

ROWS = [
    {"errors", "arrays", "schema", "compiled", "numba_internals", "catalog"},
    {"search"},
    {"wind", "turbine", "geometry"},
    {"placement"},
    {"energy", "cables"},
    {"files"},
    {"costs"},
    {"objectives"},
    {"refine"},
    {"plugins"},
    {"study"},
    {"runs"},
    {"report"},
    {"shown"},
    {"api"},
    {"cli"},
]
SOURCE = Path(windcolony.__file__).parent
MODULES = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__"): path.read_text(encoding="utf-8")
    for path in SOURCE.rglob("*.py")
    if path not in (SOURCE / "__init__.py", SOURCE / "__main__.py")
}


def imports_of(code):
    """Our modules that some code imports: anywhere in it, in any form, or by a line in a catalog."""
    names = set()
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Constant) and re.fullmatch(r"windcolony[\w.]+:\w+", str(node.value)):
            names.add(node.value.partition(":")[0])
    return {name.removeprefix("windcolony.") for name in names if name.startswith("windcolony.")} & MODULES.keys()


@pytest.mark.parametrize(
    "code",
    [
        "def late():\n    from windcolony.cli.main import app",
        "if TYPE_CHECKING:\n    from windcolony.cli import main",
        "import windcolony.cli.main",
        "TABLE = {'name': 'windcolony.cli.main:app'}",
    ],
)
def test_every_form_of_import_is_seen(code):
    assert "cli.main" in imports_of(code)


def test_a_package_imports_only_from_rows_above_its_own():
    row_of = {name: index for index, row in enumerate(ROWS) for name in row}
    for module, code in MODULES.items():
        own = module.split(".")[0]
        for other in (name.split(".")[0] for name in imports_of(code)):
            assert other == own or other in ROWS[0] or row_of[other] < row_of[own], f"{module} imports {other}"


def test_no_modules_import_each_other_in_a_circle():
    order = graphlib.TopologicalSorter({module: imports_of(code) - {module} for module, code in MODULES.items()})
    assert len(list(order.static_order())) == len(MODULES)  # A circle raises, and is named.


def private_parts_used(code):
    """Private names that are imported from another package, or that are reached through anything but `self`."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.ImportFrom):
            names = [*node.module.split("."), *(alias.name for alias in node.names)]
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "cls", "os"):
            names = [node.attr]
        else:
            continue
        yield from (name for name in names if re.match(r"_(?!_|replace|asdict|fields)", name))


def test_private_parts_are_used_only_in_each_frameworks_own_module():
    users = {module for module, code in MODULES.items() if any(private_parts_used(code))}
    assert "plugins.openmdao_internals" in users
    assert not [module for module in users if not module.endswith("_internals")]


def test_any_stands_on_few_lines():
    lines = [line for code in MODULES.values() for line in code.splitlines()]
    untyped = [line for line in lines if re.search(r"\bAny\b", line) and not re.match(r"\s*(from|import) ", line)]
    assert len(untyped) < 0.009 * len(lines)


def test_every_public_name_loads_and_has_a_docstring():
    for name in windcolony.__all__:
        assert getattr(windcolony, name).__doc__, name


@pytest.mark.parametrize(
    ("module", "heavy"),
    [("cli.main", {"numpy", "numba", "topfarm"}), ("arrays", {"numba"}), ("api", {"openmdao", "py_wake", "floris"})],
)
def test_heavy_imports_wait_until_they_are_used(module, heavy):
    code = f"import sys, windcolony.{module}; print(*sorted({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
