-- Each planned supplier's shelf, and its projection under the advice by days from the stock date.
SELECT supplier_id, recommended, on_hand_value, weekly_sales, coalesce(days, []) AS days, coalesce("values", []) AS "values"
FROM (SELECT supplier_id, recommended_inventory_value AS recommended FROM supplier_summary)
JOIN (
    SELECT
        supplier_id,
        sum(greatest(on_hand, 0) * unit_cost) AS on_hand_value,
        7 * coalesce(sum(expected_daily_units * unit_cost), 0) AS weekly_sales
    FROM products LEFT JOIN (FROM advice WHERE location = '') USING (supplier_id, product_id)
    GROUP BY ALL
) USING (supplier_id)
LEFT JOIN (
    SELECT supplier_id, list(date - today ORDER BY date) AS days, list(value_mean ORDER BY date) AS "values"
    FROM stock_projection, (SELECT arg_max(stock_date, sequence) AS today FROM runs)
    WHERE policy = 'recommended' AND date > today
    GROUP BY ALL
) USING (supplier_id)
WHERE isfinite(recommended)
ORDER BY supplier_id
