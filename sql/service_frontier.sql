-- The least stock found for each service level around a supplier's target.
CREATE TABLE service_frontier (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    service_level DOUBLE,         -- Simulated service level, as a fraction.
                                  -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    inventory_value DOUBLE,       -- Mean stock at cost that it takes.
                                  -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_cost
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
