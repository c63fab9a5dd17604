"""FLORIS calls `inspect.stack` whenever a model is set, for two file names. Under pytest that is most of its time."""

import sys
import traceback
from types import SimpleNamespace


def _stack():
    return [SimpleNamespace(filename=frame.f_code.co_filename) for frame, _ in traceback.walk_stack(sys._getframe(1))]


def spare_floris_the_sources(monkeypatch):
    """It gets the same names, without a search through all modules for each frame's source."""
    monkeypatch.setattr("floris.type_dec.inspect", SimpleNamespace(stack=_stack))
