-- Reorder points for an ERP that orders by itself, from the latest plan or weekly review.
CREATE TABLE reorder_points (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    product_id VARCHAR NOT NULL,  -- The product.
                                  -- from products.product_id
    location VARCHAR,             -- The location, where each is planned; else NULL. A branch's levels are for transfers, and a hub's of its whole network.
                                  -- from locations.location
    stock_date DATE,              -- Day as of which they hold.
                                  -- from sales.date
    reorder_point_units DOUBLE,   -- Stock on hand and on order at which a line is due.
                                  -- from sales.quantity, suppliers.lead_time_days
    order_up_to_units DOUBLE,     -- Stock on hand and on order that an order restores.
                                  -- from sales.quantity, suppliers.lead_time_days
    safety_days DOUBLE,           -- The safety stock in the reorder point, in days of expected sales.
                                  -- from sales.quantity, suppliers.lead_time_days
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
