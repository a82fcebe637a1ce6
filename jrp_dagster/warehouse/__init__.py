"""Snapshots of the input, per-supplier results, and the published database."""
