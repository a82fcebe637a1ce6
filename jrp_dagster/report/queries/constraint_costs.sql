SELECT * EXCLUDE (run_id) FROM constraint_costs ORDER BY supplier_id, supplier_constraint = 'all', stock_cost DESC
