"""Columns that no field takes: which are harmless, what is at stake in the others, and the warning that asks."""
