-- The shelf is that of the latest count, and the rest is the plan's.
SELECT
    location_summary.* EXCLUDE (run_id)
    REPLACE (rounded_down(recommended_service_level) AS recommended_service_level, coalesce(shelf, 0) AS on_hand_value)
FROM location_summary
LEFT JOIN (
    SELECT supplier_id, location, sum(stock.on_hand * unit_cost) AS shelf
    FROM location_stock AS stock JOIN (SELECT supplier_id, product_id, unit_cost FROM products) USING (product_id)
    GROUP BY ALL
) USING (supplier_id, location)
ORDER BY supplier_id, coalesce(supplied_by, '') <> '', location
