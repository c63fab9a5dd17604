"""The command `screen`."""

import sys
from pathlib import Path

from windcolony.cli.console import print_table
from windcolony.cli.opening import open_study
from windcolony.geometry.alignment import Screening
from windcolony.report import tables
from windcolony.report.comparison_pages import screening_page, screening_table
from windcolony.report.folder import claim_folder, json_bytes, replace_results, study_bytes


def _as_dict(screening: Screening) -> dict[str, object]:
    return {
        "rule": screening.rule,
        "turn_deg": screening.turn_deg,
        "best_directions_deg": screening.best_directions_deg,
        "worst_directions_deg": screening.worst_directions_deg,
        "prevailing_deg": screening.prevailing_deg,
        "scores": [dict(zip(tables.SCREENING_COLUMNS, row)) for row in tables.screening_rows(screening)],
    }


def screen(
    name: str, changes: list[str] | None, rule: str | None, as_json: bool, out: Path | None, overwrite: bool
) -> None:
    study = open_study(name, changes)
    screening = study.screening(rule)
    if out:
        claim_folder(out, overwrite)
        files = {
            "screen.csv": tables.screening_csv(screening),
            "study.yaml": study_bytes(study),
            "report.html": screening_page(study, screening),
        }
        replace_results(out, files)
    if as_json:
        sys.stdout.write(json_bytes(_as_dict(screening)).decode())
    else:
        table = screening_table(screening)
        print_table(table.header, table.rows)
