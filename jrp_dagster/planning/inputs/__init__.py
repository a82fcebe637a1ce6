"""From the clean tables to what the model takes: units, days, history, events, prices and pooled knowledge."""
