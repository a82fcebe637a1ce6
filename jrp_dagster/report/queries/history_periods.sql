-- The bars of demand history, oldest first. The oldest may be short.
SELECT greatest(first_date, last_date - days_back - bar_days + 1) AS first_date, last_date - days_back AS last_date, bar_days
FROM (SELECT *, unnest(range(0, last_date - first_date + 1, bar_days))::INTEGER AS days_back FROM history_span)
ORDER BY days_back DESC
