"""Learning from all suppliers, under the name that it was released with."""

from jrp_dagster.planning.inputs.pooling import Pooled, learn_pooled, with_pooled

__all__ = ["Pooled", "learn_pooled", "with_pooled"]
