-- Newest first: the latest run, and those that a plan came from.
SELECT
    run_id,
    strftime(started_at, '%Y-%m-%d %H:%M') AS started_at,
    stock_date,
    period_days,
    settings,
    input_hashes,
    package_version
FROM runs
WHERE sequence = (SELECT max(sequence) FROM runs) OR run_id IN (SELECT run_id FROM supplier_summary)
ORDER BY sequence DESC
