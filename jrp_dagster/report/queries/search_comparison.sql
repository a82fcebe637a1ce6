SELECT * EXCLUDE (run_id) FROM search_comparison ORDER BY supplier_id, meets_target DESC, inventory_value, search
