-- Each policy from lean to generous, replayed on the real sales after the cut.
CREATE TABLE backtest_frontier (
    supplier_id VARCHAR NOT NULL,    -- The supplier.
                                     -- from suppliers.supplier_id
    policy VARCHAR NOT NULL,         -- recommended (without bounds), uniform_days, textbook, or the one point of current.
    point BIGINT,                    -- Numbers the policy's points, from lean to generous.
    realised_service_level DOUBLE,   -- Share of the real product-days with demand that were served in full.
                                     -- from sales.quantity, suppliers.lead_time_days
    realised_fill_rate DOUBLE,       -- Share of the real units demanded that were sold.
                                     -- from sales.quantity, suppliers.lead_time_days
    realised_value_service DOUBLE,   -- Share of the real demand, in money, that was sold.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    realised_lost_value DOUBLE,      -- Demand that was not met, at cost.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    realised_inventory_value DOUBLE, -- Mean stock at cost on the real sales.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    orders BIGINT,                   -- Orders placed in the replay.
                                     -- from sales.quantity, suppliers.lead_time_days
    closing_inventory_value DOUBLE,  -- Stock at cost on the last day.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    closing_excess_value DOUBLE,     -- The part of it that a year would not sell, at the pace of the replay's last quarter.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    run_id VARCHAR NOT NULL          -- The run that this row came from; joins to runs.
                                     -- from runs.run_id
);
