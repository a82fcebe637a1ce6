-- Products likely to run out before a new order could arrive, or at a branch a transfer from a hub that has enough.
CREATE TABLE expedite (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    product_id VARCHAR NOT NULL,  -- The product.
                                  -- from products.product_id
    location VARCHAR,             -- The location, where each is planned; else NULL.
                                  -- from locations.location
    stockout_probability DOUBLE,  -- Chance of running short before then.
                                  -- from products.on_hand, open_orders.quantity, sales.quantity
    expected_short_units DOUBLE,  -- Mean units of demand not met before then.
                                  -- from products.on_hand, open_orders.quantity, sales.quantity
    first_short_date DATE,        -- Day on which the shortage typically starts.
                                  -- from products.on_hand, open_orders.quantity, sales.quantity
    first_arrival_date DATE,      -- Day on which that order or transfer could first arrive.
                                  -- from suppliers.lead_time_days, suppliers.first_review_day
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
