-- One row per product and location: its weeks, which follow each other from first_date, a week's last day.
-- A network's product also has a row without a location, for all together. Ranges cannot be added up, so it has none.
WITH weeks AS (
    FROM demand_forecast
    UNION ALL BY NAME
    SELECT supplier_id, product_id, date, sum(quantity) AS quantity FROM demand_forecast WHERE location NOTNULL GROUP BY ALL
)
SELECT
    supplier_id,
    product_id,
    location,
    min(date) AS first_date,
    list(short(quantity) ORDER BY date) AS means,
    if(count(high) > 0, list(short(low) ORDER BY date), NULL) AS lows,
    if(count(high) > 0, list(short(high) ORDER BY date), NULL) AS highs,
    list([date::VARCHAR, short(lift)::VARCHAR] ORDER BY date) FILTER (lift NOTNULL) AS promoted
FROM weeks
GROUP BY ALL
ORDER BY supplier_id, product_id, location
