"""The two fits that make an estimate follow the full model at one layout, speed by speed."""

from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.energy.response import SAMPLED_ROOTS

BINS = 12  # Of equal loss, into which the summed deficits are sorted.
EXPONENT_LIMITS, FACTOR_LIMITS = (0.6, 1.4), (0.1, 8.0)
DOUBT = 0.1  # A variance of log(deficit). With less spread than this, exponents stay near 1.
# How large the terms of the second fit are expected to be: two as shares of the loss, and two in rated powers.
EXPECTED = np.array([0.3, 0.5, 1.0, 3.0])
ALIKE_DEG = 5  # Directions within so many degrees tell no more than one does.


class Slowing(NamedTuple):
    """At speed k, a summed deficit d takes the share  strength x factor_k x d^exponent_k  of the speed."""

    factor_k: Array
    exponent_k: Array


def fit_slowing(deficits_c: Array, lost_ck: Array, strengths_ck: Array, probability_c: Array) -> Slowing:
    """From cases c, each one turbine in one direction."""
    waked = np.flatnonzero((deficits_c > 1e-3) & (probability_c > 0))
    ones_k = np.ones(lost_ck.shape[1])
    if not len(waked):
        return Slowing(ones_k, ones_k)
    waked = waked[np.argsort(deficits_c[waked], kind="stable")]
    weights = probability_c[waked]
    losses = np.cumsum(weights * deficits_c[waked])
    firsts = np.unique(np.searchsorted(losses, losses[-1] * np.arange(BINS) / BINS))
    deficits_b = np.add.reduceat(weights * deficits_c[waked], firsts) / np.add.reduceat(weights, firsts)
    lost_bk = np.add.reduceat(weights[:, None] * lost_ck[waked], firsts)
    strengths_bk = np.add.reduceat(weights[:, None] * strengths_ck[waked], firsts) + 1e-30
    ratios_bk = np.clip(lost_bk / strengths_bk / deficits_b[:, None], *FACTOR_LIMITS)

    # A straight line through the logarithms. Each bin holds as much of the loss as any other.
    spread_b = np.log(deficits_b) - np.log(deficits_b).mean()
    rises_k = (spread_b[:, None] * np.log(ratios_bk)).mean(axis=0) / (spread_b.var() + DOUBT)
    exponent_k = np.clip(1 + rises_k, *EXPONENT_LIMITS)
    return Slowing(ratios_bk.mean(axis=0) / (deficits_b[:, None] ** (exponent_k - 1)).mean(axis=0), exponent_k)


class Chains(NamedTuple):
    """By speed k: W for each unit of a chain's product and of its square, and how much the response's loss shrinks
    once those are taken out of it (d, k)."""

    watts_k2: Array
    relief_dk: Array


def _counts(roots_il: Array) -> Array:
    """How many turbines have each of the sampled roots in each direction (l, d). Each is shared between two."""
    places_il = np.interp(roots_il, SAMPLED_ROOTS, np.arange(len(SAMPLED_ROOTS)) * (1 - 1e-12))
    size, below_il = roots_il.shape[1] * len(SAMPLED_ROOTS), places_il.astype(int)
    cells, above = (
        (below_il + np.arange(roots_il.shape[1]) * len(SAMPLED_ROOTS)).ravel(),
        (places_il - below_il).ravel(),
    )
    return (np.bincount(cells, 1 - above, size) + np.bincount(cells + 1, above, size)).reshape(roots_il.shape[1], -1)


def fit_chains(roots_il: Array, opposite_il: Array, power_dk: Array, wanted_lk: Array, rated_w: float) -> Chains:
    """Explain by chains what the response `power_dk` misses of some turbines' summed power in each direction.

    It is a ridge regression, so a layout with few chains leaves them nearly free of charge.
    """
    counts_ld, loss_dk = _counts(roots_il), power_dk[0] - power_dk
    shapes_2dk = np.array([loss_dk, loss_dk * SAMPLED_ROOTS[:, None]])
    products_il = roots_il * opposite_il
    chains_2l1 = rated_w * np.array([products_il.sum(axis=0), (products_il**2).sum(axis=0)])[..., None]
    terms_4lk = np.r_[
        np.einsum("ld,fdk->flk", counts_ld, shapes_2dk), np.broadcast_to(chains_2l1, (2, *wanted_lk.shape))
    ]
    terms_4lk *= EXPECTED[:, None, None]
    missed_lk = wanted_lk - np.einsum("ld,dk->lk", counts_ld, power_dk)

    gram_k44, moments_k4 = (
        np.einsum("flk,glk->kfg", terms_4lk, terms_4lk),
        np.einsum("flk,lk->kf", terms_4lk, missed_lk),
    )
    noise_k = (missed_lk**2).mean(axis=0) * max(ALIKE_DEG * len(wanted_lk) / 360, 1) + (1e-6 * rated_w) ** 2
    weights_k4 = (
        np.linalg.solve(gram_k44 + noise_k[:, None, None] * np.eye(4), moments_k4[..., None])[..., 0] * EXPECTED
    )
    return Chains(rated_w * weights_k4[:, 2:], np.einsum("kf,fdk->dk", weights_k4[:, :2], shapes_2dk))
