SELECT * EXCLUDE (run_id) FROM backtest ORDER BY supplier_id, policy
