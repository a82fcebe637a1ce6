SELECT
    supplier_id,
    product_id,
    description,
    on_hand,
    stockout_probability,
    expected_short_units,
    first_short_date,
    first_arrival_date,
    out_of_date,
    coalesce(on_order, 0) AS on_order,
    next_arrival_date,
    coalesce(planning_unit, 1) AS planning_unit
FROM expedite
LEFT JOIN products USING (supplier_id, product_id)
LEFT JOIN incoming USING (product_id)
LEFT JOIN freshness USING (supplier_id)
ORDER BY supplier_id, stockout_probability DESC, product_id
