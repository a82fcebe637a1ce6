"""Runs of a supplier under an ordering policy: the day loop, its scenarios, and what the runs say."""
