-- Every count of stock that has been read, also of products since removed. A later count of the same day replaces it.
CREATE TABLE stock_history (
    date DATE NOT NULL,          -- The day at whose end the stock was counted.
                                 -- from stock_counts.date
    product_id VARCHAR NOT NULL, -- The product.
                                 -- from stock_counts.product_id
    location VARCHAR NOT NULL,   -- The location; empty where all stock was planned as one.
    on_hand DOUBLE NOT NULL,     -- Units in stock.
                                 -- from stock_counts.on_hand, products.on_hand
    on_order DOUBLE,             -- Units that the export had on order that day; NULL if no export of that day was read.
                                 -- from open_orders.quantity
    replaced_on_hand DOUBLE,     -- What was first read for that day, if another figure has replaced it since.
                                 -- from products.on_hand
    run_id VARCHAR NOT NULL      -- The run that this row came from; joins to runs.
                                 -- from runs.run_id
);
