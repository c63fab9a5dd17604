"""Where a search's costly tasks run."""

from collections.abc import Callable, Sequence
from typing import Any

from windcolony.compiled import clock_s

Tasks = dict[str, Callable[..., Any]]
"""Functions by name. Another process builds the same ones, so only names and arguments are sent."""


class Workers:
    """This process alone, which runs the tasks one after the other. Subclasses share them out."""

    count = 1

    def clock(self) -> float:
        """Seconds, the same for all who take part in the search."""
        return clock_s()

    def map(self, tasks: Tasks, name: str, arguments: Sequence[tuple[object, ...]]) -> list[Any]:
        """The result of the task `name` for each tuple of arguments."""
        return [tasks[name](*each) for each in arguments]
