"""Ordering for several locations: transfers, one order for the supplier, and its split by place of delivery."""
