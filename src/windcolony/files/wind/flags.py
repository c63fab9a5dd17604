"""Columns of status flags in a time series. As in windPRO, 0 means that a sample is good."""

import re
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import counted
from windcolony.files.account import note, words_of
from windcolony.files.tables.columns import Column
from windcolony.files.tables.table import Table
from windcolony.files.wind.channels import height_in

FLAG = {"status", "flag", "flags", "qc"}
OF_ANY_CHANNEL = {"sample", "data", "time", "stamp", "timestamp", "wind", "quality", "code", "m"}
WINDPRO = {"samplestatus", "datastatus", "timestampstatus"}
GOOD = re.compile(r"|0+([.,]0*)?(e[-+]?\d+)?|ok|good|valid|false")


def _applies(flag: Column, column: Column, height_m: float | None) -> bool:
    """A flag is of the channel whose words it repeats, or else of all channels; in either case at its own height."""
    words = set(flag.spaced.name.split("_")) | set(flag.spaced.unit.split("_"))
    own = {word for word in words_of(" ".join(words)) if word not in FLAG | WINDPRO | OF_ANY_CHANNEL}
    flag_height_m = height_in(flag.spaced.name, flag.unit)
    run_together = {word for word in own if len(word) > 3 and word in column.heading.lower()}
    return own <= words_of(column.heading) | run_together and flag_height_m in (None, height_m)


def _disabled_by(table: Table, flag: Column) -> Array:
    """A flag that is hardly ever 0 has other codes, and is only named."""
    bad = np.array([not GOOD.fullmatch(cell.lower()) for cell in table.texts(flag)])
    if not words_of(flag.heading) & WINDPRO and bad.mean() > 0.5:
        note(f"'{flag.heading}' is mostly not 0, so its codes are not known; no sample was dropped for it")
        return np.array(False)
    if bad.any():
        note(f"'{flag.heading}' is not 0 in {counted(int(bad.sum()), 'sample')}, which count as disabled")
    return bad


def flags_of(table: Table) -> Callable[[Column, float | None], Array]:
    """A way to tell which samples of a channel at some height are disabled. Each flag is read once, when needed."""
    flags = [column for column in table.columns if words_of(column.heading) & (FLAG | WINDPRO)]
    disabled_by = cache(partial(_disabled_by, table))

    def flagged(column: Column, height_m: float | None) -> Array:
        disabled = np.array(False)
        for flag in flags:
            if _applies(flag, column, height_m):
                disabled = disabled | disabled_by(flag)
        return disabled

    return flagged
