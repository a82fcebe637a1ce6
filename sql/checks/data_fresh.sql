-- The stock date and the last sale are no older than max_data_age_days, and the stock has moved with the sales.
WITH dates AS (
    SELECT 'the stock date' AS what, arg_max(stock_date, sequence) AS date FROM runs
    UNION ALL
    SELECT 'the last sale', max(date) FROM sales_history
)
SELECT
    NULL::VARCHAR AS supplier_id, NULL::VARCHAR AS product_id,
    format('{}, {}, is {} days old', what, date, getvariable('today') - date) AS finding
FROM dates
WHERE getvariable('today') - date > getvariable('max_data_age_days')
UNION ALL
SELECT NULL, NULL, stock_stale_cause
FROM (FROM runs ORDER BY sequence DESC LIMIT 1)
WHERE stock_stale_cause NOTNULL
ORDER BY finding DESC;
