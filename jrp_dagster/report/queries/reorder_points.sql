-- The weekly ERP import of the dynamic method.
SELECT product_id, supplier_id, reorder_point_units, order_up_to_units, safety_days, stock_date, out_of_date, location
FROM reorder_points
LEFT JOIN freshness USING (supplier_id)
ORDER BY supplier_id, product_id, location
