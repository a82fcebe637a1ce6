"""The page and the files that a buyer works from, written from the published tables."""

from jrp_dagster.report.folder import write_report

__all__ = ["write_report"]
