-- Service promised by a plan made in the past, beside what the real sales since then gave.
CREATE TABLE backtest (
    supplier_id VARCHAR NOT NULL,    -- The supplier.
                                     -- from suppliers.supplier_id
    policy VARCHAR NOT NULL,         -- current (where there is a rule today) or recommended.
    products BIGINT,                 -- Products on sale at the cut.
                                     -- from sales.date
    products_left_out BIGINT,        -- Products not yet on sale at the cut.
                                     -- from sales.date
    cut_date DATE,                   -- Last day of sales that the plan saw.
                                     -- from sales.date
    test_days BIGINT,                -- Days replayed after the cut.
                                     -- from sales.date
    purchases BIGINT,                -- Product-days with demand in the replay.
                                     -- from sales.quantity
    promised_service_level DOUBLE,   -- Service level simulated at the cut, over all products on sale by then.
                                     -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    promised_low DOUBLE,             -- Low end of its 90% range for one test period.
                                     -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    promised_high DOUBLE,            -- High end of its 90% range for one test period.
                                     -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    promised_stocked_service_level DOUBLE, -- The promise without the products discontinued by the cut: what the target judges.
                                     -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    promised_inventory_value DOUBLE, -- Mean stock at cost simulated at the cut.
                                     -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_cost
    realised_service_level DOUBLE,   -- Service level on the real sales; NULL without purchases.
                                     -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    realised_stocked_service_level DOUBLE, -- The outcome without the products discontinued by the cut.
                                     -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    realised_fill_rate DOUBLE,       -- Share of the real units demanded that were sold.
                                     -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    realised_inventory_value DOUBLE, -- Mean stock at cost on the real sales.
                                     -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_cost
    closing_inventory_value DOUBLE,  -- Stock at cost on the last day.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    closing_excess_value DOUBLE,     -- The part of it that a year would not sell, at the pace of the replay's last quarter.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    promised_value_service DOUBLE,   -- The promise in money, whatever the service_measure.
                                     -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    realised_value_service DOUBLE,   -- Share of the real demand that was sold, weighed by unit_price or else by cost.
                                     -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    paid_for_goods DOUBLE,           -- The replay's orders, at the prices of their lines' sizes.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost, price_breaks.unit_cost
    discounts DOUBLE,                -- What price breaks took off that.
                                     -- from sales.quantity, suppliers.lead_time_days, price_breaks.unit_cost
    paid_for_freight DOUBLE,         -- The freight on those orders.
                                     -- from sales.quantity, suppliers.lead_time_days, suppliers.freight_cost, suppliers.free_freight_from
    paid_for_lines DOUBLE,           -- The cost of their lines.
                                     -- from sales.quantity, suppliers.lead_time_days, products.line_cost
    run_id VARCHAR NOT NULL          -- The run that this row came from; joins to runs.
                                     -- from runs.run_id
);
