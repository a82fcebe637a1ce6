-- Expected sales after the stock date, where a forecast was given.
CREATE TABLE forecast (
    product_id VARCHAR NOT NULL, -- The product.
    date DATE NOT NULL,          -- Day of the sales; the week's last day for weekly data.
    quantity DOUBLE NOT NULL     -- Units expected to sell.
);
