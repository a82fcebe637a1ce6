-- One row per product: its weeks, which follow each other from first_date, a week's last day.
SELECT
    supplier_id,
    product_id,
    min(date) AS first_date,
    list(short(quantity) ORDER BY date) AS means,
    list(short(low) ORDER BY date) AS lows,
    list(short(high) ORDER BY date) AS highs,
    list([date::VARCHAR, short(lift)::VARCHAR] ORDER BY date) FILTER (lift NOTNULL) AS promoted
FROM demand_forecast
GROUP BY ALL
ORDER BY supplier_id, product_id
