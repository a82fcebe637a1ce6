-- Histogram of each product's daily demand: the zero bin, the middle bins and an open last bin.
CREATE TABLE demand_bins (
    product_id VARCHAR NOT NULL,   -- The product.
                                   -- from products.product_id
    location VARCHAR,              -- The location, where each is planned; else NULL.
                                   -- from locations.location
    lower_bound DOUBLE,            -- Least demand in the bin, in units.
                                   -- from sales.quantity
    upper_bound DOUBLE,            -- Demand at which the next bin starts; infinity for the last.
                                   -- from sales.quantity
    observations BIGINT,           -- Days of history that fall in the bin.
                                   -- from sales.quantity, sales.date
    cumulative_probability DOUBLE, -- Share of days in this bin or a lower one.
                                   -- from sales.quantity, sales.date
    run_id VARCHAR NOT NULL        -- The run that this row came from; joins to runs.
                                   -- from runs.run_id
);
