"""ACI 215R (1994) on the fatigue of strand, as reviewed by Wyffels et al. (2000)."""


def aci_215_limit(strand_strength: float, has_cracked: bool) -> float:
    """Return the stress range (Pa) allowed: 0.10 fpu, and 0.06 fpu once the girder has cracked."""
    return (0.06 if has_cracked else 0.10) * strand_strength
