-- Sales of listed products, one row per product and date with a sale or a return.
CREATE TABLE sales_history (
    product_id VARCHAR NOT NULL, -- The product.
                                 -- from sales.product_id
    location VARCHAR,            -- The location, where each is planned; else NULL.
                                 -- from sales.location
    date DATE NOT NULL,          -- Day of the sales; the week's last day for weekly data.
                                 -- from sales.date
    quantity DOUBLE NOT NULL     -- Units sold less units returned; negative if more came back.
                                 -- from sales.quantity
);

INSERT INTO sales_history
SELECT product_id, location, date, quantity FROM snapshot.sales;
