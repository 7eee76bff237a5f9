"""The report of a load test: one HTML file, to check line by line and to print."""

from dashboards.load_test.report import InputFile, render_report

__all__ = ["InputFile", "render_report"]
