SELECT
    supplier_id,
    product_id,
    description,
    coalesce(stock.on_hand, products.on_hand) AS on_hand,
    stockout_probability,
    expected_short_units,
    first_short_date,
    first_arrival_date,
    out_of_date,
    coalesce(incoming.on_order, 0) AS on_order,
    next_arrival_date,
    coalesce(planning_unit, 1) AS planning_unit,
    nullif(location, '') AS location
FROM (SELECT * REPLACE (coalesce(location, '') AS location) FROM expedite)
LEFT JOIN location_stock AS stock USING (product_id, location)
LEFT JOIN incoming USING (product_id, location)
LEFT JOIN (SELECT supplier_id, product_id, description, on_hand, planning_unit FROM products) AS products
    USING (supplier_id, product_id)
LEFT JOIN freshness USING (supplier_id)
ORDER BY supplier_id, stockout_probability DESC, product_id, location
