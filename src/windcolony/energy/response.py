"""A turbine's yearly energy from one direction, as an exact function of its summed wake deficit.

The sum over speeds of a piecewise polynomial power curve is itself piecewise polynomial in the deficit. So one
look-up replaces the loop over speed bins, and nothing is approximated.
"""

from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import inlined
from windcolony.energy.deficits import Deficit
from windcolony.turbine import Turbine

SMOOTH_PIECES = 24


class Response(NamedTuple):
    """Polynomial pieces for all directions l. Directions with the same speed distribution share theirs."""

    weight_l: Array
    first_bucket_l: Array
    buckets: Array  # The piece at the start of each of `resolution` equal steps of deficit from 0 to 1.
    resolution: int
    pieces: Array  # Rows of: the deficit at which the piece ends, then four coefficients.


@inlined
def piece_at(response: Response, direction: int, deficit: float) -> np.uint64:
    """The row of `pieces` that holds for a deficit."""
    step = np.uint64(min(deficit, 1.0) * response.resolution)
    piece = np.uint64(response.buckets[response.first_bucket_l[direction] + step])
    while deficit >= response.pieces[piece, 0]:
        piece += np.uint64(1)
    return piece


@inlined
def energy_at(response: Response, direction: int, deficit: float) -> float:
    """GWh a year."""
    piece, pieces = piece_at(response, direction, deficit), response.pieces
    energy = pieces[piece, 1] + deficit * (pieces[piece, 2] + deficit * (pieces[piece, 3] + deficit * pieces[piece, 4]))
    return response.weight_l[direction] * energy


def _pieces_by_speed(turbine: Turbine, deficit: Deficit, speeds_k: Array) -> tuple[Array, Array]:
    """Where the pieces p end, and the power of each speed in each piece as a polynomial (p, 4, k)."""
    knots = turbine.speeds_m_s
    slope_k = -speeds_k * deficit.strength(turbine.ct(speeds_k))
    waked = slope_k < 0
    crossings = (knots[:, None] - speeds_k[waked]) / slope_k[waked]
    # The first piece is the free stream alone, as a speed may sit right on the cut-in or the cut-out.
    ends = np.unique(np.r_[1e-15, crossings[crossings > 1e-15], 1e30])
    middles = np.r_[0, (ends[:-1] + ends[1:]) / 2]
    speeds_pk = speeds_k + slope_k * middles[:, None]
    span_pk = np.clip(np.searchsorted(knots, speeds_pk, side="right") - 1, 0, len(knots) - 2)
    running_pk = (speeds_pk >= knots[0]) & (speeds_pk <= knots[-1])
    c0, c1, c2, c3 = np.moveaxis(turbine.power_polynomials()[span_pk], -1, 0) * running_pk
    above = speeds_k - knots[span_pk]
    terms = [
        c0 + above * (c1 + above * (c2 + above * c3)),
        (c1 + above * (2 * c2 + 3 * above * c3)) * slope_k,
        (c2 + 3 * above * c3) * slope_k**2,
        c3 * slope_k**3,
    ]
    return ends, np.stack(terms, axis=1)


def tabulate_response(turbine: Turbine, deficit: Deficit, speeds_lk: Array, hours_lk: Array) -> Response:
    """The response of a turbine that meets each flow case for so many hours a year."""
    hours_l = hours_lk.sum(axis=1)
    shares_lk = hours_lk / np.maximum(hours_l, 1e-300)[:, None]
    signature = np.c_[speeds_lk, shares_lk.round(14)]
    _, examples, kind_l = np.unique(signature, axis=0, return_index=True, return_inverse=True)
    tables, speeds_k = [], None
    for example in examples:  # Sorted, so that equal speeds follow each other.
        if speeds_k is None or not np.array_equal(speeds_k, speeds_lk[example]):
            speeds_k = speeds_lk[example]
            ends, polynomials = _pieces_by_speed(turbine, deficit, speeds_k)
        tables.append(np.c_[ends, polynomials @ shares_lk[example]])
    resolution = int(np.clip(4 * max(map(len, tables)), 256, 4096))
    steps = np.arange(resolution + 1) / resolution
    firsts = np.cumsum([0, *map(len, tables)])
    buckets = [first + np.searchsorted(table[:, 0], steps, side="right") for first, table in zip(firsts, tables)]
    return Response(
        hours_l * 1e-9,
        (kind_l * (resolution + 1)).astype(np.uint64),
        np.concatenate(buckets).astype(np.uint32),
        resolution,
        np.concatenate(tables),
    )


SAMPLED_ROOTS = np.r_[0, 1e-9, np.arange(1, 3 * SMOOTH_PIECES + 1) / (3 * SMOOTH_PIECES)]
"""Where a smooth response needs the energy: in the free stream, in the faintest wake, and then at even steps."""


def smooth_response(energies_ld: Array) -> Response:
    """For an estimate: a few cubic pieces through each row's GWh a year at the `SAMPLED_ROOTS` d.

    It stays in the processor's cache even if every direction has its own speed distribution, where the exact one would
    take tens of megabytes.
    """
    rows = np.arange(len(energies_ld))
    samples_pn = 1 + 3 * np.arange(SMOOTH_PIECES)[:, None] + np.arange(4)
    deficits_pn = SAMPLED_ROOTS[samples_pn]
    to_coefficients = np.linalg.inv(deficits_pn[..., None] ** np.arange(4))
    pieces = np.zeros((len(rows), SMOOTH_PIECES + 2, 5))
    pieces[..., 0] = np.r_[1e-15, deficits_pn[:, -1], 1e30]  # The free stream first, and last a piece with no energy.
    pieces[:, 0, 1] = energies_ld[:, 0]
    pieces[:, 1:-1, 1:] = np.einsum("pcn,lpn->lpc", to_coefficients, energies_ld[:, samples_pn])
    first_pieces = np.r_[0, np.arange(2, SMOOTH_PIECES + 2)]
    buckets = rows[:, None] * pieces.shape[1] + first_pieces
    return Response(
        np.ones(len(rows)),
        (rows * len(first_pieces)).astype(np.uint64),
        buckets.ravel().astype(np.uint32),
        SMOOTH_PIECES,
        pieces.reshape(-1, 5),
    )
