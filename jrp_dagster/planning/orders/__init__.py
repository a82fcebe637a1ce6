"""The next order, and what a buyer reads beside it."""
