-- The ERP import. Its first columns are also what `--safety-days` reads.
SELECT
    product_id,
    supplier_id,
    recommended_safety_days AS safety_stock_days,
    safety_stock_units,
    reorder_point_units,
    current_safety_days AS previous_safety_days,
    ceil(safety_stock_units - 1e-9)::BIGINT AS safety_stock_whole_units,
    -- Stock is whole and a line is due at or below the point, so rounding down orders on the same days.
    floor(reorder_point_units + 1e-9)::BIGINT AS reorder_point_whole_units,
    status AS supplier_status,
    description,
    reason,
    location
FROM recommendations
LEFT JOIN (SELECT supplier_id, product_id, description FROM products) USING (supplier_id, product_id)
LEFT JOIN supplier_summary USING (supplier_id)
ORDER BY supplier_id, product_id, location
