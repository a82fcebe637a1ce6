"""Telling people of what a pass has published, and of runs that fail."""
