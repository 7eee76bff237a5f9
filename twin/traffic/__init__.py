"""Vehicles, their worst placing on a line, and the share of them that a girder carries."""
