"""The command `init`."""

from pathlib import Path

from windcolony.cli.console import print_table, write_file
from windcolony.errors import InputError, unknown
from windcolony.study.cases import BLANK, built_in_cases, description


def start_study(case: str | None, out: Path | None, overwrite: bool) -> None:
    """Copy a built-in case, or else the blank study, to `out`. The cases are listed unless one is copied."""
    cases = built_in_cases()
    if case is not None and case not in cases:
        raise InputError(unknown("case", case, cases))
    if case is None or out is None:
        print("Built-in cases, for 'windcolony run CASE' or 'windcolony init CASE':")
        print_table((), [(f"  {name}", description(path)) for name, path in cases.items()])
    if out is not None:
        source = cases[case] if case else BLANK
        write_file(out, source.read_bytes(), overwrite)
        print(f"Wrote {out}. Edit it, then: windcolony run {out}")
