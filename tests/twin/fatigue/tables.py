import numpy as np


def by_range(counted):
    """Cycles by range, with the residue as half cycles."""
    ranges = np.concatenate([counted.closed, counted.closed, np.abs(np.diff(counted.residue))])
    sizes, halves = np.unique(ranges, return_counts=True)
    return dict(zip(sizes.tolist(), (halves / 2).tolist(), strict=True))
