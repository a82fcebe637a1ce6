SELECT supplier_id, policy, realised_service_level, realised_fill_rate, realised_lost_value, realised_inventory_value
FROM backtest_frontier
ORDER BY supplier_id, policy, point
