SELECT * EXCLUDE (run_id) FROM backtest_gains ORDER BY supplier_id, rival, measure
