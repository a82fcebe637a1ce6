-- Each policy from lean to generous, replayed on the real sales after the cut.
CREATE TABLE backtest_frontier (
    supplier_id VARCHAR NOT NULL,    -- The supplier.
                                     -- from suppliers.supplier_id
    policy VARCHAR NOT NULL,         -- recommended (without bounds), uniform_days, textbook, or the one point of current; for a network, drp and tuned_drp.
    point BIGINT,                    -- Numbers the policy's points, from lean to generous.
    realised_service_level DOUBLE,   -- Share of the real product-days with demand that were served in full.
                                     -- from sales.quantity, suppliers.lead_time_days
    realised_fill_rate DOUBLE,       -- Share of the real units demanded that were sold.
                                     -- from sales.quantity, suppliers.lead_time_days
    realised_value_service DOUBLE,   -- Share of the real demand, weighed by unit_price or else by cost, that was sold.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    realised_lost_value DOUBLE,      -- Demand that was not met, at cost.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    realised_inventory_value DOUBLE, -- Mean stock at cost on the real sales.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    orders BIGINT,                   -- Orders placed in the replay.
                                     -- from sales.quantity, suppliers.lead_time_days
    closing_inventory_value DOUBLE,  -- Stock at cost on the last day.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
    closing_excess_value DOUBLE,     -- The part of it that a year would not sell, at the pace of the replay's last quarter.
                                     -- from sales.quantity, suppliers.lead_time_days, products.unit_cost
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
