"""Telling people what happened, at the URLs of the setting `notify`. Needs the `notify` extra."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from jrp_dagster.intake import InputError
from jrp_dagster.intake.salvage import salvaged_settings
from jrp_dagster.orchestration.project import Project
from jrp_dagster.planning.words import counted
from jrp_dagster.warehouse.announced import announce
from jrp_dagster.warehouse.news import News

_MOST_LINES = 20


@dataclass(frozen=True)
class Notifier:
    """A notice that cannot be sent is passed to `warn`, without its URL, and never raises."""

    project: Project
    warn: Callable[[str], object]

    def publication(self, news: News) -> None:
        announce(self.project.folder, news, self._tell)

    def failed_run(self, name: str, cause: str) -> None:
        self._send("failure", f"{name} failed", cause.splitlines())

    def _tell(self, news: News) -> bool:
        """Send the news, and say whether the notices of orders, transfers and drift each reached someone."""
        drift, orders, transfers = ([it.line for it in items] for items in (news.drift, news.orders, news.transfers))
        self._send("failure", f"{counted(len(news.failed_suppliers), 'supplier')} failed", news.failed_suppliers)
        self._send("failure", "a check failed", news.failed_checks)
        self._send("failure", "the input is stale, so its orders are out of date", news.stale_input)
        if not orders:
            self._send("warning", "the input has not advanced, so there are no new orders", news.same_input)
        heard = self._send("warning", f"drift at {counted(len(drift), 'supplier')}", drift)
        heard &= self._send("success", f"transfers ready for {counted(len(transfers), 'supplier')}", transfers)
        return self._send("success", f"{counted(len(orders), 'order')} ready", orders, news.same_input) and heard

    def _send(self, kind: str, title: str, lines: Sequence[str], remarks: Sequence[str] = ()) -> bool:
        """Send a notice to every entry. Return False only if there was something to say and nobody listed got it."""
        more = [f"... and {len(lines) - _MOST_LINES:,} more"] if len(lines) > _MOST_LINES else []
        body = "\n".join([*lines[:_MOST_LINES], *more, "", *remarks, f"Output folder: {self.project.out}"])
        entries, failures = self._entries() if lines else (), 0
        for number, entry in enumerate(entries, 1):
            try:
                cause = _deliver(entry, kind, f"jrp: {title}", body)
            except Exception as error:  # its text may hold the URL
                cause = type(error).__name__
            if cause:
                failures += 1
                self.warn(f"The notice `{title}` was not sent to entry {number} of notify: {cause}.")
        return not entries or failures < len(entries)

    def _entries(self) -> Sequence[str]:
        with suppress(InputError):
            if entries := self.project.settings().notify:
                return entries
        return salvaged_settings(self.project.data, self.project.overrides).notify


def _deliver(entry: str, kind: str, title: str, body: str) -> str | None:
    """Send a notice to one entry of `notify`. Return why it was not delivered, or None if it was."""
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
    """Turn a logger off for a while. Apprise's would log the URLs, which may hold secrets."""
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled
