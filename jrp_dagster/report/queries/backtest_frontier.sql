SELECT
    supplier_id, policy, realised_service_level, realised_fill_rate, realised_value_service, realised_inventory_value,
    if(realised_value_service IS NULL, realised_lost_value, NULL) AS realised_lost_value -- what earlier formats have instead
FROM backtest_frontier
ORDER BY supplier_id, policy, point
