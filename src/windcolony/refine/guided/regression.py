"""Linear regression in which the data decide how much each group of features counts (MacKay 1992).

Each group's weights have a prior of their own width, and each source of data a noise of its own. Both are set so as
to make the data most likely. A group that explains nothing shrinks away, which keeps a fit to few data simple.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from windcolony.arrays import Array


@dataclass(eq=False)
class Data:
    """Rows of features with their targets, kept as normal equations."""

    gram: Array
    moments: Array
    squares: float = 0.0
    count: int = 0

    @staticmethod
    def empty(features: int) -> "Data":
        return Data(np.zeros((features, features)), np.zeros(features))

    def add(self, rows: Array, targets: Array) -> None:
        self.gram += rows.T @ rows
        self.moments += rows.T @ targets
        self.squares += float(targets @ targets)
        self.count += len(targets)

    def unexplained(self, weights: Array) -> float:
        """The sum of the squared residuals."""
        return max(self.squares - 2 * weights @ self.moments + weights @ self.gram @ weights, 1e-8 * self.squares)


class Regression:
    """`group_f` is each feature's group. At first, each group is taken to explain its `shares` of the targets."""

    def __init__(self, group_f: Array, shares: Array) -> None:
        self.group_f, self.shares = group_f, shares
        self.weights = np.zeros(len(group_f))
        self.errors = np.full(len(group_f), np.inf)  # Each weight's standard deviation.
        self.noise_share = 1.0  # Of the variance of the largest source: what a new row would be off by.
        self._priors = np.zeros(0)
        self._noises: dict[int, float] = {}

    def fit(self, sources: Sequence[Data]) -> None:
        """Later fits go on from the priors and noises of the last."""
        used = {index: data for index, data in enumerate(sources) if data.squares > 0}
        if not used:
            return
        sizes = sum(np.bincount(self.group_f, data.gram.diagonal()) / data.squares for data in used.values()) / len(
            used
        )
        natural = 1 / np.maximum(sizes, 1e-100)  # The variance with which a group alone would explain the targets.
        rounds = 2 if len(self._priors) else 10
        if not len(self._priors):
            self._priors = self.shares * natural
        for _ in range(rounds):
            for index, data in used.items():
                self._noises.setdefault(index, 0.1 * data.squares / data.count)
            self._update(used, natural)
        largest = max(used, key=lambda index: used[index].count)
        self.noise_share = self._noises[largest] * used[largest].count / used[largest].squares

    def _update(self, used: dict[int, Data], natural: Array) -> None:
        widths = np.sqrt(self._priors)[self.group_f]
        grams = {index: data.gram * np.outer(widths, widths) / self._noises[index] for index, data in used.items()}
        identity = np.eye(len(widths))
        covariance = cho_solve(cho_factor(identity + sum(grams.values())), identity)
        moments = sum(data.moments / self._noises[index] for index, data in used.items())
        self.weights = widths * (covariance @ (widths * moments))
        self.errors = widths * np.sqrt(covariance.diagonal())
        determined = np.bincount(self.group_f, 1 - covariance.diagonal())
        wanted = np.bincount(self.group_f, self.weights**2) / np.maximum(determined, 1e-12)
        self._priors = np.clip(wanted, 1e-5 * natural, 100 * natural)
        for index, data in used.items():
            free = max(data.count - float((covariance * grams[index]).sum()), 1.0)
            self._noises[index] = data.unexplained(self.weights) / free
