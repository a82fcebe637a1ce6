-- How each product sells, and how closely simulated demand follows it.
CREATE TABLE demand_profiles (
    supplier_id VARCHAR NOT NULL,  -- The supplier.
                                   -- from suppliers.supplier_id
    product_id VARCHAR NOT NULL,   -- The product.
                                   -- from products.product_id
    location VARCHAR,              -- The location, where each is planned; else NULL.
                                   -- from locations.location
    pattern VARCHAR,               -- regular, sporadic, thin, discontinued or never_sold.
                                   -- from sales.quantity, sales.date
    selling_days BIGINT,           -- Days with a sale.
                                   -- from sales.date
    first_sale_date DATE,          -- Day of the first sale.
                                   -- from sales.date
    last_sale_date DATE,           -- Day of the last sale.
                                   -- from sales.date
    largest_purchase_units DOUBLE, -- Largest demand of one day.
                                   -- from sales.quantity
    history_mean_units DOUBLE,     -- Mean daily demand over the history that the demand model follows.
                                   -- from sales.quantity, stockouts.date
    sampled_mean_units DOUBLE,     -- Mean daily demand drawn by the demand model.
                                   -- from sales.quantity, forecast.quantity
    sampled_error DOUBLE,          -- Sampled over historical mean, less 1; NULL without history or where a forecast sets the level.
                                   -- from sales.quantity
    expected_daily_units DOUBLE,   -- Daily sales that ordering expects.
                                   -- from sales.quantity, forecast.quantity
    run_id VARCHAR NOT NULL        -- The run that this row came from; joins to runs.
                                   -- from runs.run_id
);
