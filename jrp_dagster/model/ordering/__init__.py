"""Ordering rules behind one face (`policy.py`), and the terms, loads and packing that they share."""
