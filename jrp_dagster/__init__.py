"""Safety-stock planning for joint replenishment under supplier constraints."""
