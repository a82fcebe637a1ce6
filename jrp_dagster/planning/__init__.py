"""One supplier's clean tables in, result tables out. No files, database or Dagster."""
