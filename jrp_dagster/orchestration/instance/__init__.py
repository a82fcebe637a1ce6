"""The Dagster instance: where it is kept, its partitions and its runs."""

from jrp_dagster.orchestration.instance.home import create_instance, open_instance

__all__ = ["create_instance", "open_instance"]
