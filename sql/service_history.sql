-- Each supplier's last year as its counts show it, day by day. Discontinued products count only as stock.
CREATE TABLE service_history (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    date DATE NOT NULL,           -- The day; the week's last day for weekly data.
                                  -- from sales.date
    demand DOUBLE,                -- Demand in the measure of service, served or not, of the products whose stock the counts show.
                                  -- from sales.quantity, stock_counts.on_hand
    short DOUBLE,                 -- The part of it that is estimated not to have been served.
                                  -- from sales.quantity, stock_counts.on_hand, deliveries.date
    clustering DOUBLE,            -- Each product's demand times that of its whole week, added up; it tells how far chance can move service.
                                  -- from sales.quantity
    demand_value DOUBLE,          -- Sales and the estimated lost demand of all products, at cost.
                                  -- from sales.quantity, products.unit_cost
    counted_value DOUBLE,         -- The part of that value which is of products whose stock the counts show.
                                  -- from sales.quantity, stock_counts.on_hand, products.unit_cost
    lost_value DOUBLE,            -- The estimated lost demand at cost.
                                  -- from sales.quantity, stock_counts.on_hand, products.unit_cost
    inventory_value DOUBLE,       -- Stock at cost at the day's end; a product's last known stock where the counts do not show it.
                                  -- from stock_counts.on_hand, products.unit_cost
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
