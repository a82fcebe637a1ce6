"""Searches for an ordering rule's parameters: safety days, or the price of a shortage."""
