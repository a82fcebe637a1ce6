"""Assets, checks, jobs, schedules and sensors. Dagster is imported here and nowhere below."""
