SELECT supplier_id, product_id, date, quantity, counted_quantity, reason
FROM demand_adjustments
ORDER BY supplier_id, product_id, date
