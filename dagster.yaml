# Read by a plain `dagster dev` in this folder. The `jrp` commands keep their own in OUT/jrp-work/dagster.
telemetry:
  enabled: false
