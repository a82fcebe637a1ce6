-- Also accounts for the suppliers that the other sheets have no rows for.
SELECT
    supplier_id,
    coalesce(status, 'not_planned') AS status,
    -- A plan for the least cost has no target.
    if(status = 'ok', summary.target_service_level, coalesce(summary.target_service_level, suppliers.target_service_level))
        AS target_service_level,
    rounded_down(current_service_level) AS current_service_level,
    rounded_down(recommended_service_level) AS recommended_service_level,
    current_inventory_value,
    recommended_inventory_value,
    stock_date AS planned_from_stock_date,
    message,
    rounded_down(recommended_demand_day_service) AS recommended_demand_day_service,
    rounded_down(recommended_fill_rate) AS recommended_fill_rate,
    rounded_down(recommended_value_service) AS recommended_value_service,
    rounded_down(recommended_best_seller_service) AS recommended_best_seller_service,
    recommended_yearly_lost_sales,
    recommended_yearly_lost_margin
FROM suppliers
LEFT JOIN supplier_summary AS summary USING (supplier_id)
LEFT JOIN runs USING (run_id)
ORDER BY supplier_id
