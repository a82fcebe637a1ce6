-- Every product with its terms, its advice and its sales; in a network, of all locations together.
SELECT
    supplier_id,
    product_id,
    description,
    unit_cost,
    line_cost,
    breaks,
    on_hand,
    moq,
    lot_size,
    coalesce(committed, 0) AS committed,
    coalesce(on_order, 0) AS on_order,
    coalesce(sold_last_year, 0) AS sold_last_year,
    unit_volume,
    unit_weight,
    purchase_unit,
    unit,
    coalesce(planning_unit, 1) AS planning_unit,
    coalesce(units_per_purchase_unit, 1) AS units_per_purchase_unit,
    max_stock,
    shelf_life_days,
    lead_time_days,
    discontinued,
    coalesce(advice.current_safety_days, products.safety_stock_days) AS current_safety_days,
    advice.* EXCLUDE (supplier_id, product_id, location, is_planned, current_safety_days),
    history
FROM products
FULL JOIN (FROM advice WHERE location = '') AS advice USING (supplier_id, product_id)
LEFT JOIN (FROM sold WHERE location = '') USING (product_id)
LEFT JOIN (FROM incoming WHERE location = '') USING (product_id)
LEFT JOIN (
    SELECT product_id, list([min_quantity, unit_cost] ORDER BY min_quantity) AS breaks FROM price_breaks GROUP BY ALL
) USING (product_id)
WHERE products.product_id NOTNULL OR is_planned
ORDER BY supplier_id, product_id
