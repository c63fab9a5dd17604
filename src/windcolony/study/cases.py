"""The built-in cases, which are ordinary study files."""

from pathlib import Path

FOLDER = Path(__file__).parent.parent / "cases"
BLANK = FOLDER / "blank" / "study.yaml"


def built_in_cases() -> dict[str, Path]:
    """Each case's file by its name, in alphabetical order."""
    return {path.stem: path for path in sorted(FOLDER.glob("*.yaml"), key=lambda path: path.stem)}


def description(path: Path) -> str:
    """A case's first line, which is a comment."""
    return path.read_text(encoding="utf-8").splitlines()[0].lstrip("# ")
