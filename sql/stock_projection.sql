-- Each supplier's simulated stock over the horizon, about weekly, starting from real stock.
CREATE TABLE stock_projection (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    policy VARCHAR NOT NULL,      -- The ordering rule: current or recommended.
    date DATE NOT NULL,           -- The day.
                                  -- from suppliers.horizon_days
    value_low DOUBLE,             -- Low end of the 90% range of stock at cost.
                                  -- from products.on_hand, open_orders.quantity, sales.quantity, products.unit_cost
    value_mean DOUBLE,            -- Mean stock at cost.
                                  -- from products.on_hand, open_orders.quantity, sales.quantity, products.unit_cost
    value_high DOUBLE,            -- High end of the 90% range of stock at cost.
                                  -- from products.on_hand, open_orders.quantity, sales.quantity, products.unit_cost
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
