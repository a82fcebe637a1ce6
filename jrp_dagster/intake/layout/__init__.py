"""Where things are: which source holds a table, which row is its header, which column is which."""
