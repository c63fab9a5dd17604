"""What a study has and windIO has no keys for, kept in a comment at the end of the file that we write.

Other programs skip it. It holds a digest of the rest, and counts only as long as nobody has changed that.
"""

import contextlib
import hashlib
import json
from collections.abc import Mapping

from windcolony.files.account import note
from windcolony.files.yaml_io import dump_yaml, parse_yaml

MARK = "# For windcolony, as long as the lines above are unchanged: "


def _digest(document: Mapping[str, object]) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True, default=str).encode()).hexdigest()[:16]


def with_remainder(document: Mapping[str, object], remainder: Mapping[str, object]) -> str:
    """The text of a windIO file."""
    text = dump_yaml(document)
    return f"{text}{MARK}{json.dumps({'digest': _digest(parse_yaml(text)), **remainder})}\n"


def remainder_in(text: str, document: Mapping[str, object]) -> dict[str, object]:
    """Keys of a study, which replace those that were read from the document."""
    _, marked, line = text.rpartition(MARK)
    if not marked:
        return {}
    with contextlib.suppress(ValueError, KeyError, TypeError, AttributeError, RecursionError):
        remainder = json.loads(line)
        if remainder.pop("digest") == _digest(document):
            return dict(remainder)
    note("it was changed after windcolony wrote it, so the settings in its last line are not used")
    return {}
