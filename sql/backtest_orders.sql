-- Opening stock and every order line of the backtest's replay, from which it can be recounted.
CREATE TABLE backtest_orders (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    policy VARCHAR NOT NULL,      -- current or recommended.
    product_id VARCHAR NOT NULL,  -- The product.
                                  -- from products.product_id
    location VARCHAR,             -- Where it is to be delivered, if each location is planned; else NULL.
                                  -- from locations.location
    order_date DATE,              -- Day of the order; NULL for opening stock and opening orders.
                                  -- from sales.date
    arrival_date DATE,            -- Day it arrives, after that day's sales; the cut date for opening stock.
                                  -- from suppliers.lead_time_days
    quantity DOUBLE,              -- Units; negative for what is owed to customers at the cut.
                                  -- from sales.quantity
    unit_cost DOUBLE,             -- Paid for each unit; NULL for opening stock and opening orders.
                                  -- from products.unit_cost, price_breaks.unit_cost
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
