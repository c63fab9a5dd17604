"""Sharing a search's evaluations between MPI ranks."""

import traceback
from collections.abc import Sequence
from typing import Any

from windcolony.compiled import limit_threads
from windcolony.errors import RunError
from windcolony.search.engine import Spread, Task


class Ranks(Spread):
    """Every rank runs the same search, on the first rank's clock, and evaluates its share of each batch."""

    def __init__(self, comm: Any, share_work: bool) -> None:
        self.comm, self.width = comm, comm.size if share_work else 1
        limit_threads(1)  # MPI has a rank for each core.

    def clock(self) -> float:
        return float(self.comm.bcast(super().clock(), root=0))

    def map(self, tasks: dict[str, Task], name: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        if self.width == 1:  # The ranks share one model, and run it together.
            return super().map(tasks, name, arguments)
        mine: list[Any] | str
        try:
            mine = super().map(tasks, name, arguments[self.comm.rank :: self.width])
        except Exception:  # The other ranks would wait for this one for ever.
            mine = traceback.format_exc()
        parts = self.comm.allgather(mine)
        for rank, part in enumerate(parts):
            if isinstance(part, str):
                raise RunError(f"the model failed on rank {rank}:\n{part}")
        return [parts[index % self.width][index // self.width] for index in range(len(arguments))]
