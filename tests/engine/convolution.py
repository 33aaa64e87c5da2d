"""Exact adequacy by convolution, for units of whole MW."""

import numpy as np


def available(units):
    """The probability of each whole MW being available."""
    odds = np.ones(1)
    for mw, eford in zip(units["capacity_mw"].astype(int), units["eford"], strict=True):
        odds = np.r_[odds * eford, np.zeros(mw)] + np.r_[np.zeros(mw), odds * (1 - eford)]
    return odds


def chance_below(odds, load_mw):
    return np.r_[0, odds.cumsum()][np.clip(np.ceil(np.asarray(load_mw) - 1e-6), 0, len(odds)).astype(int)]


def lole_with_help(own, other, own_peaks, other_peaks, tie_mw):
    """Days short, when the neighbour sends what it can spare up to the tie's limit."""
    spare = np.clip(np.arange(len(other)) - np.asarray(other_peaks)[:, None], 0, tie_mw)
    return (chance_below(own, np.asarray(own_peaks)[:, None] - spare) @ other).sum()
