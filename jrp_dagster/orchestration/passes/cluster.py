"""Planning on Celery workers that share the output folder. Needs the `celery` extra."""

from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

import dagster as dg

from jrp_dagster.orchestration.project import SetupError
from jrp_dagster.settings import OperationSettings

try:
    import redis
    from dagster_celery import celery_executor
    from dagster_celery.config import DEFAULT_CONFIG
    from dagster_celery.make_app import make_app
    from dagster_celery.tasks import create_task
except ImportError as error:
    raise SetupError(
        'The setting celery_broker needs the celery extra: run `pip install ".[celery]"` in the checkout.'
    ) from error


def executor_for(settings: OperationSettings) -> dg.ExecutorDefinition:
    executor: dg.ExecutorDefinition = celery_executor.configured(_config(settings), name="celery")
    return executor


def require_broker(settings: OperationSettings) -> None:
    try:
        with redis.Redis.from_url(_broker_url(settings), socket_connect_timeout=10) as broker:
            broker.ping()
    except (redis.RedisError, ValueError, TypeError, OSError) as error:
        raise SetupError(f"Cannot reach the Redis server of the setting celery_broker: {error}") from error


def serve(settings: OperationSettings, name: str) -> None:
    """Work on one step at a time, until stopped; the simulation itself uses every core."""
    config = _config(settings)
    app = make_app({"broker": config["broker"], "backend": config["backend"]})
    app.conf.update(DEFAULT_CONFIG | config["config_source"])
    create_task(app)
    app.worker_main(["worker", "--concurrency=1", f"--hostname={name}@%h", "--loglevel=INFO"])


def _broker_url(settings: OperationSettings) -> str:
    """Complete the broker's URL.

    With TLS, Celery refuses a URL that does not say whether to verify the server. By default it is verified.
    """
    url = urlsplit(str(settings.celery_broker))
    if url.scheme != "rediss":
        return str(settings.celery_broker)
    options = dict(parse_qsl(url.query))
    options["ssl_cert_reqs"] = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    return url._replace(query=urlencode(options)).geturl()


def _config(settings: OperationSettings) -> dict[str, Any]:
    # A step stays in the queue until it is done, so the step of a worker that dies goes to another.
    # Doing it twice is harmless: the suppliers already finished are reused.
    return {
        "broker": _broker_url(settings),
        "backend": _broker_url(settings),
        "config_source": {
            "task_acks_late": True,
            "task_reject_on_worker_lost": True,
            "broker_transport_options": {
                "visibility_timeout": settings.celery_retry_seconds,
                "unacked_restore_throttle": 1,
            },
        },
    }
