"""The `jrp` command and its terminal output."""
