-- Stock held or on order beyond need.
CREATE TABLE excess_stock (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    product_id VARCHAR NOT NULL,  -- The product.
                                  -- from products.product_id
    excess_units DOUBLE,          -- Units beyond need.
                                  -- from sales.quantity, products.on_hand, open_orders.quantity
    excess_value DOUBLE,          -- Those units at cost.
                                  -- from products.unit_cost
    cover_days DOUBLE,            -- Days of expected sales that the stock covers.
                                  -- from sales.quantity, products.on_hand, open_orders.quantity
    reason VARCHAR,               -- Why it is excess, and what to do.
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
