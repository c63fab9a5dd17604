"""Sharing a search's evaluations between MPI ranks."""

import traceback
from collections.abc import Sequence
from typing import TYPE_CHECKING

from windcolony.compiled import limit_threads
from windcolony.errors import RunError
from windcolony.search.workers import Tasks, Workers

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm


class MPIWorkers(Workers):
    """Every rank runs the same search, on the first rank's clock, and evaluates its share of each batch."""

    def __init__(self, ranks: "Intracomm", share_work: bool) -> None:
        self.ranks = ranks
        self.count = ranks.size if share_work else 1
        limit_threads(1)  # MPI has a rank for each core.

    def clock(self) -> float:
        return float(self.ranks.bcast(super().clock(), root=0))

    def map(self, tasks: Tasks, name: str, arguments: Sequence[tuple[object, ...]]) -> list[object]:
        if self.count == 1:  # The ranks share one model, and run it together.
            return super().map(tasks, name, arguments)
        mine: list[object] | str
        try:
            mine = super().map(tasks, name, arguments[self.ranks.rank :: self.count])
        except Exception:  # The other ranks would wait for this one for ever.
            mine = traceback.format_exc()
        parts = self.ranks.allgather(mine)
        for rank, part in enumerate(parts):
            if isinstance(part, str):
                raise RunError(f"the model failed on rank {rank}:\n{part}")
        return [parts[index % self.count][index // self.count] for index in range(len(arguments))]
