-- Service and stock of each planned supplier, under current and recommended safety days.
CREATE TABLE supplier_summary (
    supplier_id VARCHAR NOT NULL,       -- The supplier.
                                        -- from suppliers.supplier_id
    status VARCHAR NOT NULL,            -- ok, target_unreachable, no_demand or failed.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    message VARCHAR,                    -- The outcome in words, with the cause if the status is not ok.
    products BIGINT,                    -- Products planned.
                                        -- from products.product_id
    search VARCHAR,                     -- The search whose days are recommended.
                                        -- from runs.settings
    service_measure VARCHAR,            -- What the service levels and the target measure: purchases or fill_rate.
                                        -- from runs.settings
    target_service_level DOUBLE,        -- Service level to reach, as a fraction.
                                        -- from suppliers.target_service_level
    current_service_level DOUBLE,       -- Simulated service level under current days.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    recommended_service_level DOUBLE,   -- Simulated service level under recommended days.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    service_half_width DOUBLE,          -- Half-width of the confidence interval of the recommended service level.
                                        -- from sales.quantity, suppliers.confidence
    recommended_service_low DOUBLE,     -- Low end of the 90% range of service over one horizon.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    recommended_service_high DOUBLE,    -- High end of the 90% range of service over one horizon.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    service_with_comebacks DOUBLE,      -- Recommended service level counting also what discontinued products sell.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    current_fill_rate DOUBLE,           -- Share of units demanded that are sold, under current days.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    recommended_fill_rate DOUBLE,       -- Share of units demanded that are sold, under recommended days.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    current_inventory_value DOUBLE,     -- Mean stock at cost under current days.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_cost
    recommended_inventory_value DOUBLE, -- Mean stock at cost under recommended days.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    unbounded_inventory_value DOUBLE,   -- Least mean stock at the target with the bounds on days lifted; marginal search only.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    on_hand_value DOUBLE,               -- Real stock at cost on the stock date.
                                        -- from products.on_hand, products.unit_cost
    orders_per_year DOUBLE,             -- Simulated orders a year under recommended days.
                                        -- from sales.quantity, suppliers.review_period_days, suppliers.min_reorder_interval_days
    below_minimum_share DOUBLE,         -- Share of simulated orders that stay below the supplier's minimum.
                                        -- from suppliers.min_order_value, suppliers.min_fill
    runs BIGINT,                        -- Simulation runs behind the figures.
                                        -- from runs.settings
    failure VARCHAR,                    -- Why the latest attempt to plan failed; the row is then of the last good plan, if any.
    run_id VARCHAR NOT NULL             -- The run that this row came from; joins to runs.
                                        -- from runs.run_id
);
