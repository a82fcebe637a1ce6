"""Cells to values: ids, numbers and dates, each decided from a whole column."""
