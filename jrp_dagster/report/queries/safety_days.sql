-- The ERP import. Its first columns are also what `--safety-days` reads.
SELECT
    product_id,
    supplier_id,
    recommended_safety_days AS safety_stock_days,
    safety_stock_units,
    reorder_point_units,
    current_safety_days AS previous_safety_days,
    status AS supplier_status,
    description,
    reason
FROM recommendations
LEFT JOIN products USING (supplier_id, product_id)
LEFT JOIN supplier_summary USING (supplier_id)
ORDER BY supplier_id, product_id
