-- Products with more on hand or on order than they need, where that would last 60 days or more.
CREATE TABLE excess_stock (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    product_id VARCHAR NOT NULL,  -- The product.
                                  -- from products.product_id
    excess_units BIGINT,          -- Units on hand and on order beyond the reorder point plus one order.
                                  -- from products.on_hand, open_orders.quantity, sales.quantity, forecast.quantity, products.moq
    excess_value DOUBLE,          -- Those units at cost.
                                  -- from products.unit_cost
    on_order_units BIGINT,        -- The part of those units that has not yet come, and could be delayed or cancelled.
                                  -- from open_orders.quantity
    on_order_value DOUBLE,        -- That part at cost.
                                  -- from products.unit_cost
    cover_days DOUBLE,            -- Days that free stock and open orders last; NULL if no demand is expected.
                                  -- from products.on_hand, open_orders.quantity, sales.quantity, forecast.quantity
    run_down_days DOUBLE,         -- Days until sales have used up the excess; NULL if no demand is expected.
                                  -- from products.on_hand, open_orders.quantity, sales.quantity, forecast.quantity
    kind VARCHAR,                 -- overstock, expiring, dead, or an open order to delay or cancel.
                                  -- from sales.date, open_orders.quantity
    reason VARCHAR,               -- Why it is excess, and what to do.
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
