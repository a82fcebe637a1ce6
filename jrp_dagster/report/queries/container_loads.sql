SELECT supplier_id, container_number, product_id, description, lots, quantity, volume, weight
FROM container_loads
LEFT JOIN products USING (supplier_id, product_id)
ORDER BY supplier_id, container_number, product_id
