"""What a driver shows while it runs: a bar in terminals and notebooks, and now and then a line in a log."""

import math
import sys

from tqdm import tqdm

from windcolony.compiled import clock_s
from windcolony.plugins.planning import Run

QUIET_S = 1.0  # A run that is over sooner, as an inner one often is, shows no bar.
LOG_EVERY_S = 10.0


def duration(seconds: float) -> str:
    """In the unit that a person would use."""
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    if seconds < 6000:
        return f"{seconds / 60:.0f} minutes"
    return f"{seconds / 3600:,.0f} hours"


def _shows_bars() -> bool:
    return sys.stdout.isatty() or type(sys.stdout).__module__.startswith("ipykernel.")


class Progress:
    """`update` may be called at every step."""

    def __init__(self, name: str, run: Run) -> None:
        self.name, self.run = name, run
        self._bar: tqdm | None = None
        self._bars = _shows_bars()
        self._next_s = clock_s() + (QUIET_S if self._bars else LOG_EVERY_S)
        self._began_s = clock_s() - run.search.seconds

    def _text(self, share: float, spent_s: float) -> str:
        search = self.run.search
        text = f"best cost {self.run.best_cost():.8g}" if search.best.feasible else "nothing feasible yet"
        left_s = min(spent_s * (1 - share) / share if share else math.inf, search.limits.seconds - spent_s)
        return f"{text}, {duration(left_s)} left" if math.isfinite(left_s) else text

    def update(self) -> None:
        if clock_s() < self._next_s:
            return
        spent_s, share = clock_s() - self._began_s, self.run.search.overall_progress()
        text = self._text(share, spent_s)
        if not self._bars:
            print(f"{self.name}: {share:.0%}, {text}", flush=True)
            self._next_s = clock_s() + max(LOG_EVERY_S, spent_s / 4)
            return
        if self._bar is None:
            layout = self.name + " {percentage:3.0f}% |{bar:20}| {desc}"
            self._bar = tqdm(total=1.0, file=sys.stdout, leave=False, bar_format=layout)
        self._bar.n = share
        self._bar.set_description_str(text)
        self._next_s = clock_s() + 0.25

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
