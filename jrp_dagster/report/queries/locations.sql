-- No row, unless each location is planned. Hubs and other depots come before branches.
SELECT location, nullif(supplied_by, '') AS supplied_by, transfer_days, min_service_level, products, on_hand_value, in_transit_value
FROM locations
LEFT JOIN (
    SELECT
        stock.location,
        count(*) AS products,
        sum(greatest(stock.on_hand, 0) * unit_cost) AS on_hand_value,
        sum(in_transit * unit_cost) AS in_transit_value
    FROM location_stock AS stock JOIN products USING (product_id)
    GROUP BY ALL
) USING (location)
ORDER BY coalesce(supplied_by, '') <> '', location
