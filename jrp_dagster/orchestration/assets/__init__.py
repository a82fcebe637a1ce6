"""The assets, from the input tables to the report, and the jobs that materialise them."""
