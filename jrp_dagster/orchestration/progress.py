"""How a pass tells whoever started it what it is doing."""


class Progress:
    """Hears of the progress, and does nothing about it. The terminal overrides its methods."""

    def begin(self, activity: str, suppliers: int | None = None) -> None:
        """A new activity has started, over that many suppliers if it is counted."""

    def advance(self, suppliers: int) -> None:
        """That many more suppliers are done."""

    def warn(self, message: str) -> None:
        """Something went wrong that does not stop the pass."""
