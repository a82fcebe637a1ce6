-- What each supplier's products were forecast to sell in the week after each stock date.
CREATE TABLE forecast_history (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    stock_date DATE NOT NULL,     -- Day of the forecast.
                                  -- from runs.stock_date
    forecast_value DOUBLE,        -- Demand expected in the next seven days, at cost, without discontinued products.
                                  -- from demand_forecast.quantity, products.unit_cost
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);

-- A later forecast of the same day replaces the earlier, if it differs.
INSERT INTO forecast_history BY NAME
WITH latest AS (
    SELECT demand_forecast.supplier_id, stock_date, round(sum(quantity * unit_cost), 6) AS forecast_value, run_id
    FROM demand_forecast JOIN runs USING (run_id) JOIN products USING (product_id)
    WHERE date = stock_date + 7 AND NOT discontinued
    GROUP BY ALL
), changed AS (
    FROM latest ANTI JOIN previous.forecast_history USING (supplier_id, stock_date, forecast_value)
)
FROM changed
UNION ALL BY NAME
FROM previous.forecast_history ANTI JOIN changed USING (supplier_id, stock_date)
ORDER BY supplier_id, stock_date;
