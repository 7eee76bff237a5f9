"""One run of monitoring, from readings to an assessment, wherever the readings are kept."""
