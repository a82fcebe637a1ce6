-- Every transfer of the backtest's replay. Each day a location sells, receives, then ships.
CREATE TABLE backtest_transfers (
    supplier_id VARCHAR NOT NULL,   -- The supplier.
                                    -- from suppliers.supplier_id
    policy VARCHAR NOT NULL,        -- The rule that was replayed.
    product_id VARCHAR NOT NULL,    -- The product.
                                    -- from products.product_id
    from_location VARCHAR NOT NULL, -- The location that sends it.
                                    -- from locations.supplied_by
    to_location VARCHAR NOT NULL,   -- The location that receives it.
                                    -- from locations.location
    ship_date DATE,                 -- Day on which it was sent.
                                    -- from sales.date
    arrival_date DATE,              -- Day it arrives, after that day's sales. Until then it counts as stock in transit.
                                    -- from locations.transfer_days
    quantity DOUBLE,                -- Units sent.
                                    -- from sales.quantity
    value DOUBLE,                   -- Those units at cost.
                                    -- from products.unit_cost
    reason VARCHAR,                 -- replenishment, shared (the hub is short) or excess.
    run_id VARCHAR NOT NULL         -- The run that this row came from; joins to runs.
                                    -- from runs.run_id
);
