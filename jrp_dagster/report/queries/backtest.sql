SELECT * EXCLUDE (run_id) FROM backtest ORDER BY purchases DESC, supplier_id, policy
