"""The dynamic rule: lots by what they are worth, the cheapest top-up, and whether to order now or wait."""
