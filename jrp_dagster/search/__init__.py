"""Searches for the safety days that meet a service target with the least stock."""
