"""File formats: each turns a file into sources of rows and cells."""
