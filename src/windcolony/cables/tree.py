"""The minimum spanning tree: built for a whole layout, or kept up as one turbine moves.

`build_tree` is Prim's algorithm. A move needs less: `lift_from_tree` takes a turbine out and joins the parts that it
leaves by their shortest links, `probe_tree` gives the length with the turbine at a trial place in linear time, and
`drop_into_tree` puts it there. The last two go up from the leaves, in the order of the ranks that `hang` gives.
"""

import math
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.compiled import FAR, INDEX_BITS, inlined, kernel, length

MAX_PARTS = 8  # A point has at most six neighbours in a plane's spanning tree.


class Tree(NamedTuple):
    """The edges, the same tree hung from a root with parents before children, and room to work in."""

    ends: Array  # (n, 2)
    lengths: Array
    counts: Array  # Edges, standing turbines.
    total: Array  # One number: the length in metres.
    order: Array  # By rank: the turbine, its parent's rank, the edge to that parent, and its coordinates.
    parent: Array
    edge_up: Array
    xs: Array
    ys: Array
    reach: Array  # By rank: the longest edge on the way to a new point.
    spare: Array  # (4, 2n) integers.
    parts: Array  # The rank at which each connected part starts.
    bridges: Array  # (parts, parts, 3): the squared length and the two turbines of the shortest link.


def empty_tree(n: int) -> Tree:
    """A tree for n turbines, none of them standing."""
    size = n + 16
    order, parent, edge_up = np.zeros((3, size), np.int64)
    xs, ys, reach = np.zeros((3, size))
    return Tree(
        ends=np.zeros((size, 2), np.int64),
        lengths=np.zeros(size),
        counts=np.zeros(2, np.int64),
        total=np.zeros(1),
        order=order,
        parent=parent,
        edge_up=edge_up,
        xs=xs,
        ys=ys,
        reach=reach,
        spare=np.zeros((4, 2 * size), np.int64),
        parts=np.zeros(size, np.int64),
        bridges=np.zeros((MAX_PARTS, MAX_PARTS, 3)),
    )


@kernel
def _nearest(xs: Array, ys: Array, squares: Array, source: Array, x: float, y: float, joined: int) -> int:
    """Let each waiting point consider one more tree point, and return the one nearest to the tree."""
    least = np.int64(2**63 - 1)
    for j in range(len(squares)):
        square = (xs[j] - x) ** 2 + (ys[j] - y) ** 2
        source[j] = joined if square < squares[j] else source[j]
        square = min(square, squares[j])
        squares[j] = square
        least = min(least, (np.float64(square).view(np.int64) & ~INDEX_BITS) | j)
    return int(least & INDEX_BITS)


@kernel
def build_tree(tree: Tree, xs: Array, ys: Array, n: int) -> float:
    """Prim's algorithm. Fills the edges and returns their length in metres."""
    waiting, source, squares = tree.order, tree.parent, tree.reach
    for j in range(len(squares)):
        waiting[j], squares[j] = j, 1e300
        tree.xs[j], tree.ys[j] = (xs[j], ys[j]) if j < n - 1 else (FAR, FAR)
    joined, total = n - 1, 0.0
    for left in range(n - 1, 0, -1):
        whole = (left + 15) // 16 * 16
        j = _nearest(tree.xs, tree.ys, squares[:whole], source, xs[joined], ys[joined], joined)
        joined, last = waiting[j], left - 1
        tree.ends[last, 0], tree.ends[last, 1], tree.lengths[last] = joined, source[j], math.sqrt(squares[j])
        total += tree.lengths[last]
        waiting[j], source[j], squares[j] = waiting[last], source[last], squares[last]
        tree.xs[j], tree.ys[j] = tree.xs[last], tree.ys[last]
        tree.xs[last], tree.ys[last], squares[last] = FAR, FAR, 1e300
    tree.counts[0], tree.total[0] = max(n - 1, 0), total
    return total


@kernel
def hang(tree: Tree, xs: Array, ys: Array, n: int) -> int:
    """Rank the standing turbines part by part, parents first, and return the number of connected parts."""
    head, following, seen = tree.spare[0], tree.spare[1], tree.spare[2]
    head[:n], seen[:n] = -1, 0
    total = 0.0
    for edge in range(tree.counts[0]):
        total += tree.lengths[edge]
        for side in range(2):
            end = tree.ends[edge, side]
            following[2 * edge + side], head[end] = head[end], 2 * edge + side
    ranked = parts = 0
    for root in range(n):
        if seen[root] or xs[root] == FAR:
            continue
        tree.parts[parts], tree.order[ranked], seen[root] = ranked, root, 1
        rank, ranked, parts = ranked, ranked + 1, parts + 1
        while rank < ranked:
            here = tree.order[rank]
            tree.xs[rank], tree.ys[rank] = xs[here], ys[here]
            link = head[here]
            while link >= 0:
                there = tree.ends[link >> 1, 1 - (link & 1)]
                if not seen[there]:
                    seen[there], tree.order[ranked] = 1, there
                    tree.parent[ranked], tree.edge_up[ranked] = rank, link >> 1
                    ranked += 1
                link = following[link]
            rank += 1
    tree.parts[parts], tree.counts[1], tree.total[0] = ranked, ranked, total
    return parts


@kernel
def _add_edge(tree: Tree, a: int, b: int, metres: float) -> None:
    edge = tree.counts[0]
    tree.ends[edge, 0], tree.ends[edge, 1], tree.lengths[edge] = a, b, metres
    tree.counts[0] += 1


@kernel
def _shortest_link(tree: Tree, a: int, b: int, bridge: Array) -> None:
    if tree.parts[a + 1] - tree.parts[a] > tree.parts[b + 1] - tree.parts[b]:
        a, b = b, a
    xs, ys = tree.xs[tree.parts[b] : tree.parts[b + 1]], tree.ys[tree.parts[b] : tree.parts[b + 1]]
    bridge[0] = 1e300
    for rank in range(tree.parts[a], tree.parts[a + 1]):
        x, y, least = tree.xs[rank], tree.ys[rank], np.int64(2**63 - 1)
        for j in range(len(xs)):
            least = min(least, (np.float64((xs[j] - x) ** 2 + (ys[j] - y) ** 2).view(np.int64) & ~INDEX_BITS) | j)
        j = int(least & INDEX_BITS)
        square = (xs[j] - x) ** 2 + (ys[j] - y) ** 2
        if square < bridge[0]:
            bridge[0], bridge[1], bridge[2] = square, tree.order[rank], tree.order[tree.parts[b] + j]


@kernel
def lift_from_tree(tree: Tree, xs: Array, ys: Array, n: int, i: int) -> None:
    """Mend the tree after turbine i is lifted: only the links between the parts that it leaves are new."""
    edges, tree.counts[0] = tree.counts[0], 0
    for edge in range(edges):
        if tree.ends[edge, 0] != i and tree.ends[edge, 1] != i:
            _add_edge(tree, tree.ends[edge, 0], tree.ends[edge, 1], tree.lengths[edge])
    parts = hang(tree, xs, ys, n)
    if parts < 2:
        return
    for a in range(parts):
        for b in range(a):
            _shortest_link(tree, a, b, tree.bridges[a, b])
    joined = 1  # A bit for each part.
    for _ in range(parts - 1):
        least, first, second = 1e300, 0, 0
        for a in range(parts):
            for b in range(a):
                if (joined >> a & 1) != (joined >> b & 1) and tree.bridges[a, b, 0] < least:
                    least, first, second = tree.bridges[a, b, 0], a, b
        joined |= 1 << first | 1 << second
        _add_edge(tree, int(tree.bridges[first, second, 1]), int(tree.bridges[first, second, 2]), math.sqrt(least))
    hang(tree, xs, ys, n)


@inlined
def probe_tree(tree: Tree, x: float, y: float) -> float:
    """The tree's length with one more point, in linear time (Chin and Houck 1978).

    The point is linked to every turbine. Going up from the leaves, each tree edge then closes one cycle, whose
    longest edge goes. `reach` holds the longest edge on the way from each turbine to the new point.
    """
    total, reach = tree.total[0], tree.reach
    for rank in range(tree.counts[1]):
        reach[rank] = length(tree.xs[rank] - x, tree.ys[rank] - y)
        total += reach[rank]
    for rank in range(tree.counts[1] - 1, 0, -1):
        parent = np.uint64(tree.parent[rank])
        through = max(tree.lengths[np.uint64(tree.edge_up[rank])], reach[np.uint64(rank)])
        total -= max(through, reach[parent])
        reach[parent] = min(through, reach[parent])
    return total


@kernel
def drop_into_tree(tree: Tree, xs: Array, ys: Array, i: int) -> None:
    """Add turbine i, which stands again, as `probe_tree` would. The tree must be hung before the next probe."""
    standing, edges, reach = tree.counts[1], tree.counts[0], tree.reach
    longest, gone = tree.spare[0], tree.spare[1]  # Edges are numbered as they are, then the links to i by rank.
    gone[: edges + standing] = 0
    for rank in range(standing):
        reach[rank], longest[rank] = length(tree.xs[rank] - xs[i], tree.ys[rank] - ys[i]), edges + rank
    for rank in range(standing - 1, 0, -1):
        parent, edge = tree.parent[rank], tree.edge_up[rank]
        through, candidate = tree.lengths[edge], edge
        if reach[rank] > through:
            through, candidate = reach[rank], longest[rank]
        if through < reach[parent]:
            reach[parent], longest[parent], candidate = through, candidate, longest[parent]
        gone[candidate] = 1
    tree.counts[0] = 0
    for edge in range(edges):
        if not gone[edge]:
            _add_edge(tree, tree.ends[edge, 0], tree.ends[edge, 1], tree.lengths[edge])
    for rank in range(standing):
        if not gone[edges + rank]:
            _add_edge(tree, i, tree.order[rank], length(tree.xs[rank] - xs[i], tree.ys[rank] - ys[i]))


def spanning_tree(xy: Layout) -> tuple[Array, float]:
    """The edges (n - 1, 2) of a layout's minimum spanning tree, and their length in metres."""
    tree = empty_tree(len(xy))
    xs, ys = np.array(xy.T, float, order="C")
    metres = build_tree(tree, xs, ys, len(xy))
    n_edges, _ = tree.counts
    return tree.ends[:n_edges], metres


def tree_gradient(xy: Layout) -> Array:
    """Metres of spanning tree for each metre that a turbine moves (n, 2)."""
    edges, _ = spanning_tree(xy)
    a, b = edges.T
    units = (xy[a] - xy[b]) / np.maximum(np.linalg.norm(xy[a] - xy[b], axis=1), 1e-12)[:, None]
    gradient = np.zeros(xy.shape)
    np.add.at(gradient, a, units)
    np.subtract.at(gradient, b, units)
    return gradient
