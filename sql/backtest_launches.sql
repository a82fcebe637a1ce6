-- The products first sold after the cut, replayed beside all others from a first stock that every policy gets.
CREATE TABLE backtest_launches (
    supplier_id VARCHAR NOT NULL,    -- The supplier.
                                     -- from suppliers.supplier_id
    policy VARCHAR NOT NULL,         -- recommended, current, or uniform_days or textbook at the point nearest to the advice's service.
    products BIGINT,                 -- Products first sold after the cut.
                                     -- from sales.date
    purchases BIGINT,                -- Their product-days with demand.
                                     -- from sales.quantity
    realised_service_level DOUBLE,   -- Their service level on the real sales.
                                     -- from sales.quantity, suppliers.lead_time_days
    realised_fill_rate DOUBLE,       -- Share of their real units demanded that were sold.
                                     -- from sales.quantity, suppliers.lead_time_days
    realised_inventory_value DOUBLE, -- Their mean stock at cost, over all days of the replay.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    closing_inventory_value DOUBLE,  -- Their stock at cost on the last day.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    closing_excess_value DOUBLE,     -- The part of it that a year would not sell, at the pace of the replay's last quarter.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    run_id VARCHAR NOT NULL          -- The run that this row came from; joins to runs.
                                     -- from runs.run_id
);
