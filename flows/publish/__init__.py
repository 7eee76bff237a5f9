"""Readings and results, sent on to InfluxDB and Grafana."""
