"""A rectangular grid with a turbine on every node in the site (the array mode of Pillai et al.)."""

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.geometry.grid import Grid, rectangle
from windcolony.placement.lanes import OnGrid

HALVINGS = 24
BEARING = 0  # Where a vector holds the lanes' bearing.
SPACINGS = slice(1, 3)  # And where the spacings along the lanes and across them.


class FilledArray(OnGrid):
    """The shape is the spacing along the lanes and across them.

    A grid with too many nodes or too few is stretched or shrunk. Nodes leave and enter the site one at a time as
    that happens, so bisection finds a grid with exactly the turbines asked for.
    """

    size = 5

    def _densest(self, bearing_share: float, shape_share: float) -> Array:
        return np.array([bearing_share, 0, 0, 0, 0], float)

    @property
    def _least_m(self) -> Array:
        return np.array([self.shortest_m, max(self.shortest_m, self.lanes.min_width_m)])

    def _grid_vectors(self, vector: Array) -> Array:
        along_m, across_m = self._least_m * (3 * self.longest_m / self._least_m) ** vector[SPACINGS]
        return rectangle(along_m, across_m, self.lanes.bearing(vector[BEARING]))

    def _through(self, bearing_share: float, spacings_m: Array, node: Array) -> Array:
        """The vector of the grid that has about these spacings, and a node at this point."""
        shares = np.log(spacings_m / self._least_m) / np.log(3 * self.longest_m / self._least_m)
        vector = np.r_[bearing_share, np.clip(shares, 0, 1), 0, 0]
        vector[self._offset] = Grid(self.pivot, self._grid_vectors(vector)).coordinates(node) % 1
        return vector

    def _along_edges(self, rng: np.random.Generator, vector: Array) -> Array:
        """One row follows an edge, and another the far side. The step within the rows then settles the count."""
        middles, spans = self.edges
        lengths_m = np.linalg.norm(spans, axis=1)
        edge = rng.choice(len(spans), p=lengths_m**2 / (lengths_m**2).sum())
        forwards = spans[edge] / lengths_m[edge]
        inwards, apart = forwards[::-1] * [-1, 1], int(rng.integers(2))  # The spacing that parts those rows.
        bearing_share = self.lanes.share(np.degrees(np.arctan2(*(forwards if apart else inwards))), otherwise=-1.0)
        if bearing_share < 0:
            return vector

        margin_m = self.shortest_m * (1e-4 + 0.1 * rng.random() ** 4)
        depth_m = ((middles + spans / 2 - middles[edge]) @ inwards).max() - 2 * margin_m
        spacings_m = np.full(2, self.rules.pitch_m * 2 ** rng.uniform(-1, 1))
        spacings_m[apart] = max(depth_m / max(round(depth_m / spacings_m[apart]), 1), self.shortest_m)
        in_corner = rng.random() < 0.5
        from_corner_m = margin_m if in_corner else rng.uniform(0, lengths_m[edge])
        node = middles[edge] - spans[edge] / 2 + from_corner_m * forwards + margin_m * inwards
        tighter_m, wider_m, fitting = self.shortest_m, 3 * self.longest_m, None
        for _ in range(HALVINGS // 2):
            spacings_m[1 - apart] = np.sqrt(tighter_m * wider_m)
            vector = self._through(bearing_share, spacings_m, node)
            surplus = len(self.usable(self.grid(vector))) - self.rules.n_turbines
            if not surplus:
                fitting = vector
                if not in_corner:  # From a corner, the widest step that fits takes the rows on to the far edge.
                    break
            tighter_m, wider_m = (tighter_m, spacings_m[1 - apart]) if surplus < 0 else (spacings_m[1 - apart], wider_m)
        return vector if fitting is None else fitting

    def _turbines(self, vector: Array) -> tuple[Array, Points]:
        n = self.rules.n_turbines
        vector = vector.copy()
        spacings = np.clip(vector[SPACINGS], 0, 1)
        tightest = -spacings.max()  # A stretch is added to both spacings. This one takes both to their least.
        tighter, wider = tightest, 1 - spacings.min()
        stretch = 0.0
        for halving in range(HALVINGS):
            vector[SPACINGS] = np.clip(spacings + stretch, 0, 1)
            grid = self.grid(vector)
            indices = self.usable(grid)
            surplus = len(indices) - n
            if surplus == 0 or (surplus < 0 and stretch == tighter):
                break
            if surplus > 0:
                tighter = stretch
            else:
                wider = stretch
            # A near miss is mended nearby, so that a good grid's neighbours stay like it.
            near = np.clip(stretch + np.sign(surplus) * 0.002 * 3**halving, tighter, wider)
            stretch = near if near == tightest or tighter < near < wider else (tighter + wider) / 2
        return vector, grid.points(indices)

    def nodes(self, vector: Array) -> None:
        return None
