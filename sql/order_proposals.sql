-- The lines of each supplier's next order, from real stock under the advice; none if nothing is due.
CREATE TABLE order_proposals (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    product_id VARCHAR NOT NULL,  -- The product.
                                  -- from products.product_id
    location VARCHAR,             -- Where it is to be delivered, if each location is planned; else NULL.
                                  -- from locations.location
    order_date DATE,              -- Day of the review at which to order.
                                  -- from suppliers.first_review_day, suppliers.last_order_date
    arrival_date DATE,            -- Day the order should arrive.
                                  -- from suppliers.lead_time_days
    quantity BIGINT,              -- Units to order.
                                  -- from products.on_hand, open_orders.quantity, sales.quantity, forecast.quantity, products.moq, products.lot_size
    value DOUBLE,                 -- The line at its unit_cost.
                                  -- from products.unit_cost, price_breaks.unit_cost
    volume DOUBLE,                -- The line's cubic metres.
                                  -- from products.unit_volume
    weight DOUBLE,                -- The line's kilograms.
                                  -- from products.unit_weight
    line_type VARCHAR,            -- due, or brought_forward for a minimum, a container, or to spread or avoid freight.
                                  -- from suppliers.min_order_value, suppliers.container_volume
    due_quantity BIGINT,          -- Units of the line that are due at this review.
                                  -- from products.on_hand, open_orders.quantity, sales.quantity, forecast.quantity, products.moq, products.lot_size
    reason VARCHAR,               -- Why the line is ordered, in one sentence.
    sold_last_year DOUBLE,        -- Units sold, net of returns, in the 365 days up to the stock date.
                                  -- from sales.quantity
    cover_days DOUBLE,            -- Days of expected demand that free stock, open orders and this line cover; NULL if none is expected.
                                  -- from products.on_hand, open_orders.quantity, sales.quantity, forecast.quantity
    flag VARCHAR,                 -- Why to look at the line twice; NULL for an ordinary line.
                                  -- from sales.quantity, open_orders.quantity
    purchase_unit VARCHAR,        -- What the product is bought in, such as a box; NULL if not given.
                                  -- from products.purchase_unit
    purchase_quantity DOUBLE,     -- The quantity in purchase units.
                                  -- from products.units_per_purchase_unit
    unit_cost DOUBLE,             -- The price of each unit, as paid for a line of this size.
                                  -- from products.unit_cost, price_breaks.unit_cost
    saving DOUBLE,                -- What a price break takes off the line.
                                  -- from price_breaks.unit_cost
    stale BOOLEAN,                -- Whether the order rests on an old stock count, and should not be sent.
                                  -- from order_summary.stale
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
