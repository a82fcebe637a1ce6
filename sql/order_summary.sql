-- Totals of each supplier's next order; no row if nothing is due.
CREATE TABLE order_summary (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    order_date DATE,              -- Day of the review at which to order.
                                  -- from suppliers.first_review_day, suppliers.last_order_date
    arrival_date DATE,            -- Day the order's last line should arrive.
                                  -- from suppliers.lead_time_days
    lines BIGINT,                 -- Lines in the order: one for each product and place of delivery.
                                  -- from products.product_id
    value DOUBLE,                 -- The goods as paid, without freight.
                                  -- from products.unit_cost, price_breaks.unit_cost
    volume DOUBLE,                -- The order's cubic metres.
                                  -- from products.unit_volume
    weight DOUBLE,                -- The order's kilograms.
                                  -- from products.unit_weight
    containers BIGINT,            -- Containers it takes; 0 for a supplier without containers.
                                  -- from suppliers.container_volume, suppliers.container_weight
    container_fill DOUBLE,        -- The larger of the shares of volume and weight used; NULL without containers.
                                  -- from suppliers.container_volume, suppliers.container_weight
    below_minimum BOOLEAN,        -- Whether the order stays below a minimum or the minimum fill.
                                  -- from suppliers.min_order_value, suppliers.min_fill
    note VARCHAR,                 -- Anything the buyer should know about the order.
    stock_date DATE,              -- Day of the stock count behind the order.
                                  -- from runs.stock_date
    stale BOOLEAN,                -- Whether, when published, that count was too old, not the latest, or an earlier one repeated.
                                  -- from runs.stock_date
    stale_cause VARCHAR,          -- Why the order is stale, in words.
                                  -- from runs.stock_date, runs.stock_stale_cause
    foreseen BOOLEAN,             -- Whether it is for a later review, which works it out again: a week off, or after an order just placed.
                                  -- from runs.stock_date, supply_history.order_date
    freight_cost DOUBLE,          -- The freight that comes on top of the value; 0 if there is none.
                                  -- from suppliers.freight_cost, suppliers.free_freight_from
    line_costs DOUBLE,            -- What its lines cost to order and receive.
                                  -- from products.line_cost
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
