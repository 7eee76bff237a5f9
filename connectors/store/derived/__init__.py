"""What is worked out from the readings: rollups, counts, calibrations and results."""
