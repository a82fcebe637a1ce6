"""What the values must mean: one module per table, and the rules between tables."""
