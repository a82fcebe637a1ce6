-- Suppliers at which the dynamic method waits rather than orders, and why.
CREATE TABLE order_waits (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    review_date DATE,             -- Day of the review at which no order is placed.
                                  -- from suppliers.first_review_day, suppliers.last_order_date
    likely_order_date DATE,       -- Day on which the next order is likely; NULL if none is in sight.
                                  -- from products.on_hand, open_orders.quantity, sales.quantity
    reason VARCHAR,               -- Why waiting is better than ordering.
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
