"""Saving and restoring a search in the middle, as plain numbers and arrays."""

import copy
from typing import Any, ClassVar

State = dict[str, Any]


class Resumable:
    """An object whose attributes named in `saved` are all that changes while it works."""

    saved: ClassVar[tuple[str, ...]] = ()

    def state(self) -> State:
        values = {name: getattr(self, name) for name in self.saved}
        return {name: v.state() if isinstance(v, Resumable) else copy.copy(v) for name, v in values.items()}

    def restore(self, state: State) -> None:
        for name in self.saved:
            current = getattr(self, name)
            if isinstance(current, Resumable):
                current.restore(state[name])
            else:
                setattr(self, name, copy.copy(state[name]))
