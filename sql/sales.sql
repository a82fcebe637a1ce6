-- Sales of listed products, one row per product and date, net of returns.
CREATE TABLE sales (
    product_id VARCHAR NOT NULL, -- The product.
    date DATE NOT NULL,          -- Day of the sales; the week's last day for weekly data.
    quantity DOUBLE NOT NULL     -- Units sold less units returned.
);
