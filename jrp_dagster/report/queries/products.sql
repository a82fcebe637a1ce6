-- Every product with its advice and its sales per bar of history_periods.
WITH bars AS (
    SELECT product_id, (last_date - date) // bar_days AS bars_back, round(sum(quantity), if(abs(sum(quantity)) < 1, 4, 2)) AS units
    FROM sales_by_day, history_span
    GROUP BY ALL
),
history AS (
    SELECT product_id, list(coalesce(units, 0) ORDER BY bars_back DESC) AS history
    FROM (SELECT DISTINCT product_id FROM bars)
    CROSS JOIN (SELECT unnest(range((last_date - first_date) // bar_days + 1)) AS bars_back FROM history_span)
    LEFT JOIN bars USING (product_id, bars_back)
    GROUP BY ALL
)
SELECT
    supplier_id,
    product_id,
    description,
    unit_cost,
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
    advice.* EXCLUDE (supplier_id, product_id, run_id, current_safety_days, reorder_point_units),
    coalesce(fresh.reorder_point_units, advice.reorder_point_units) AS reorder_point_units,
    advice.reorder_point_units AS planned_reorder_point_units,
    fresh.stock_date AS reorder_point_date,
    pattern,
    selling_days,
    last_sale_date,
    largest_purchase_units,
    expected_daily_units,
    history
FROM products
FULL JOIN recommendations AS advice USING (supplier_id, product_id)
LEFT JOIN reorder_points AS fresh USING (supplier_id, product_id)
LEFT JOIN demand_profiles USING (supplier_id, product_id)
LEFT JOIN history USING (product_id)
LEFT JOIN incoming USING (product_id)
LEFT JOIN (
    SELECT product_id, greatest(sum(quantity), 0) AS sold_last_year
    FROM sales_history, history_span
    WHERE date - (SELECT coalesce(arg_max(period_days, sequence), 1)::INTEGER FROM runs) >= last_date - 365
    GROUP BY ALL
) USING (product_id)
ORDER BY supplier_id, product_id
