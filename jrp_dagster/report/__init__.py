"""Published tables -> the page and the files a buyer works from."""

from jrp_dagster.report.folder import write_report

__all__ = ["write_report"]
