"""EN 1992-1-1:2023. Arguments and results are in SI."""


def thermal_loss(strand_modulus: float, concrete_expansion: float, rise: float) -> float:
    """Return the stress (Pa) that strands lose to heat curing: 0.5·Ep·αc·(Tmax − T0), Eq. 13.3.

    `rise` (K) is that of the concrete beside the strands, from casting to its peak.
    """
    return 0.5 * strand_modulus * concrete_expansion * rise
