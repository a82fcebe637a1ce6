-- What to move between locations at each supplier's next review, from real stock.
CREATE TABLE transfer_proposals (
    supplier_id VARCHAR NOT NULL,   -- The supplier.
                                    -- from suppliers.supplier_id
    product_id VARCHAR NOT NULL,    -- The product.
                                    -- from products.product_id
    from_location VARCHAR NOT NULL, -- The location that sends it.
                                    -- from locations.supplied_by
    to_location VARCHAR NOT NULL,   -- The location that receives it.
                                    -- from locations.location
    ship_date DATE,                 -- Day on which to send it.
                                    -- from suppliers.first_review_day
    arrival_date DATE,              -- Day it should arrive.
                                    -- from locations.transfer_days
    quantity BIGINT,                -- Units to send.
                                    -- from location_stock.on_hand, location_stock.transfer_lot_size, open_orders.quantity, sales.quantity
    value DOUBLE,                   -- Those units at cost.
                                    -- from products.unit_cost
    kind VARCHAR,                   -- replenishment, shared (the hub is short) or excess.
                                    -- from location_stock.on_hand, sales.quantity
    reason VARCHAR,                 -- Why it is moved, in one sentence.
    foreseen BOOLEAN,               -- Whether it is for a later review, as in order_summary.
                                    -- from runs.stock_date, suppliers.first_review_day
    stale BOOLEAN,                  -- Whether it rests on an old stock count, and should not be sent.
                                    -- from runs.stock_date, runs.stock_stale_cause
    run_id VARCHAR NOT NULL         -- The run that this row came from; joins to runs.
                                    -- from runs.run_id
);
