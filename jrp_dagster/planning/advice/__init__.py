"""The yearly plan's advice in figures and in words."""
