"""Checkpoints: plain data with arrays, in a NumPy archive that holds no pickle."""

import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.writing import write_atomically
from windcolony.search.state import FORMAT

CHECKPOINT = "checkpoint.npz"  # Its name in a result folder.


def write_checkpoint(path: Path, content: Mapping[str, object]) -> None:
    """The plain data go into a JSON header, which names each array that is stored beside it."""
    arrays: dict[str, Array] = {}

    def set_aside(value: np.generic | Array) -> object:
        if isinstance(value, np.generic):
            return value.item()
        name = f"array{len(arrays)}"
        arrays[name] = value
        return {"$array": name}

    header = json.dumps({"format": FORMAT, **content}, default=set_aside).encode()
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, header=np.frombuffer(header, np.uint8), **arrays)
    write_atomically({path: buffer.getvalue()})


def read_checkpoint(path: Path) -> dict[str, Any]:
    """The content as it was written, with the number of its format under `format`."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            content = json.loads(
                archive["header"].tobytes(), object_hook=lambda d: archive[d["$array"]] if "$array" in d else d
            )
        number = content["format"]
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile):
        raise InputError(f"{path}: not a readable checkpoint; start afresh with --overwrite") from None
    if number not in range(1, FORMAT + 1):
        raise InputError(f"{path}: this version of windcolony reads checkpoints up to format {FORMAT}, not {number}")
    return content
