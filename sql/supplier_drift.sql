-- Whether the standing recommendations still meet the target, as of the last weekly review since they were made.
CREATE TABLE supplier_drift (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    target_service_level DOUBLE,  -- Service level to reach, as a fraction.
                                  -- from suppliers.target_service_level
    service_level DOUBLE,         -- Simulated service level under the standing plan and the latest sales.
                                  -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    service_half_width DOUBLE,    -- Half-width of that service level's confidence interval.
                                  -- from sales.quantity, suppliers.confidence
    inventory_value DOUBLE,       -- Mean stock at cost under the standing plan.
                                  -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_cost
    runs BIGINT,                  -- Simulation runs behind the figures.
                                  -- from runs.settings
    drift VARCHAR NOT NULL,       -- on_target, below_target, above_target, no_target, no_demand or failed; below_target also where real service is clearly under the promise.
                                  -- from sales.quantity, suppliers.target_service_level, track_record.verdict
    message VARCHAR,              -- The outcome in words.
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
