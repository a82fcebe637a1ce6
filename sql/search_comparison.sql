-- What each search that ran found for a supplier.
CREATE TABLE search_comparison (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    search VARCHAR NOT NULL,      -- The search.
                                  -- from runs.settings
    service_level DOUBLE,         -- Simulated service level under what it found.
                                  -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    service_half_width DOUBLE,    -- Half-width of that service level's confidence interval.
                                  -- from sales.quantity, suppliers.confidence
    inventory_value DOUBLE,       -- Mean stock at cost under what it found.
                                  -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    replications BIGINT,          -- Candidate policies that it simulated.
    seconds DOUBLE,               -- Time it took.
    meets_target BOOLEAN,         -- Whether its service level reaches the target.
                                  -- from suppliers.target_service_level
    chosen BOOLEAN,               -- Whether what it found is recommended.
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
