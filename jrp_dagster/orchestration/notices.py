"""Telling people what happened, at the URLs of the setting `notify`. Needs the `notify` extra."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from jrp_dagster.intake import InputError
from jrp_dagster.orchestration.project import Project
from jrp_dagster.planning.words import counted
from jrp_dagster.warehouse.news import News

_MOST_LINES = 20


@dataclass(frozen=True)
class Notifier:
    """A notice that cannot be sent is passed to `warn`, without its URL, and never raises."""

    project: Project
    warn: Callable[[str], object]

    def publication(self, news: News) -> None:
        for kind, title, lines in (
            ("failure", f"{counted(len(news.failed_suppliers), 'supplier')} failed", news.failed_suppliers),
            ("failure", "a check failed", news.failed_checks),
            ("failure", "the input is stale, so its orders are out of date", news.stale_input),
            ("warning", f"drift at {counted(len(news.drift), 'supplier')}", news.drift),
            ("success", f"{counted(len(news.orders), 'order')} ready", news.orders),
        ):
            if lines:
                self._send(kind, title, lines)

    def failed_run(self, name: str, cause: str) -> None:
        self._send("failure", f"{name} failed", cause.splitlines())

    def _send(self, kind: str, title: str, lines: Sequence[str]) -> None:
        more = [f"... and {len(lines) - _MOST_LINES:,} more"] if len(lines) > _MOST_LINES else []
        body = "\n".join([*lines[:_MOST_LINES], *more, "", f"Output folder: {self.project.out}"])
        for number, entry in enumerate(self._entries(), 1):
            try:
                cause = _deliver(entry, kind, f"jrp: {title}", body)
            except Exception as error:  # its text may hold the URL
                cause = type(error).__name__
            if cause:
                self.warn(f"The notice `{title}` was not sent to entry {number} of notify: {cause}.")

    def _entries(self) -> Sequence[str]:
        try:
            return self.project.settings().notify
        except InputError:  # so there is nobody to tell
            return ()


def _deliver(entry: str, kind: str, title: str, body: str) -> str | None:
    """Why it was not delivered; None if it was."""
    try:
        import apprise
    except ImportError:
        return 'it needs the notify extra, so run `pip install ".[notify]"` in the checkout'
    urls = os.environ.get(entry.removeprefix("env:")) if entry.startswith("env:") else entry
    if not urls:
        return "its variable is not set"
    with _silenced(logging.getLogger("apprise")):
        services = apprise.Apprise()
        if not services.add(urls):
            return "Apprise does not understand the URL"
        sent = services.notify(body, title, apprise.NotifyType(kind), apprise.NotifyFormat.TEXT)
    return None if sent else "the service did not take it"


@contextmanager
def _silenced(logger: logging.Logger) -> Iterator[None]:
    """Apprise logs URLs."""
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled
