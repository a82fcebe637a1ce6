SELECT supplier_id, service_level, inventory_value FROM service_frontier ORDER BY supplier_id, service_level
