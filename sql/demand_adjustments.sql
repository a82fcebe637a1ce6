-- Every day of history that counts for other than it sold.
CREATE TABLE demand_adjustments (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    product_id VARCHAR NOT NULL,  -- The product.
                                  -- from products.product_id
    location VARCHAR,             -- The location, where each is planned; else NULL.
                                  -- from locations.location
    date DATE NOT NULL,           -- The day; the week's last day for weekly data.
                                  -- from sales.date
    quantity DOUBLE,              -- Units sold less units returned.
                                  -- from sales.quantity
    net_quantity DOUBLE,          -- Units with each return taken off the sale that it reverses; the backtest replays these.
                                  -- from sales.quantity
    counted_quantity DOUBLE,      -- Units that the forecast counts; NULL if the day is left out.
                                  -- from sales.quantity
    reason VARCHAR,               -- Why: reversed (by a later return), return, event, stockout, empty_shelf, sold_out, like or one_off.
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
