-- An order is planned as if it were sent on its date, which follows from the stock date. One day later is only the
-- night between a count and the next morning. From a week on it is the export that is old, and `data_fresh` judges that.

INSERT INTO data_issues BY NAME
WITH orders AS (
    SELECT run_id, order_date, least(getvariable('today'), started_at::DATE) - order_date AS days_ago
    FROM order_summary JOIN runs USING (run_id)
    WHERE NOT stale
)
SELECT
    'warning' AS severity, 'suppliers' AS file, 'order_weekday' AS "column", 'publishing' AS stage,
    arg_max(run_id, order_date) AS run_id,
    format(
        '{} order(s) were dated up to {} days ago when they were proposed, so their goods will come later than planned.'
        || ' Give the day on which you send orders, as in defaults.suppliers.order_weekday = "{}".',
        count(*), max(days_ago), dayname(max(order_date + days_ago::INTEGER))
    ) AS message
FROM orders
WHERE days_ago BETWEEN 2 AND 6
HAVING count(*) > 0;
