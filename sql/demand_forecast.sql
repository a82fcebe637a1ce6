-- Expected demand for each product, week by week after the stock date.
CREATE TABLE demand_forecast (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    product_id VARCHAR NOT NULL,  -- The product.
                                  -- from products.product_id
    location VARCHAR,             -- The location, where each is planned; else NULL.
                                  -- from locations.location
    date DATE NOT NULL,           -- The week's last day.
                                  -- from sales.date
    quantity DOUBLE,              -- Units expected in the week.
                                  -- from sales.quantity, forecast.quantity
    low DOUBLE,                   -- Low end of the 90% range.
                                  -- from sales.quantity, forecast.quantity
    high DOUBLE,                  -- High end of the 90% range.
                                  -- from sales.quantity, forecast.quantity
    lift DOUBLE,                  -- The factor by which the week's events move its demand; NULL without one.
                                  -- from sales.quantity, events.discount, events.uplift
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
