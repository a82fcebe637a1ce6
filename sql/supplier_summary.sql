-- Service and stock of each planned supplier, under today's rule and under the advice.
CREATE TABLE supplier_summary (
    supplier_id VARCHAR NOT NULL,       -- The supplier.
                                        -- from suppliers.supplier_id
    status VARCHAR NOT NULL,            -- ok, target_unreachable, no_demand or failed.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    message VARCHAR,                    -- The outcome in words, with the cause if the status is not ok.
    products BIGINT,                    -- Products planned.
                                        -- from products.product_id
    search VARCHAR,                     -- The search whose result is recommended.
                                        -- from runs.settings
    service_measure VARCHAR,            -- What the service levels and the target measure: purchases, fill_rate or value.
                                        -- from runs.settings
    target_service_level DOUBLE,        -- Service level to reach, as a fraction.
                                        -- from suppliers.target_service_level
    current_service_level DOUBLE,       -- Simulated service level under today's rule.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    recommended_service_level DOUBLE,   -- Simulated service level under the advice.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    service_half_width DOUBLE,          -- Half-width of the confidence interval of the recommended service level.
                                        -- from sales.quantity, suppliers.confidence
    recommended_service_low DOUBLE,     -- Low end of the 90% range of service over one horizon.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    recommended_service_high DOUBLE,    -- High end of the 90% range of service over one horizon.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    service_with_comebacks DOUBLE,      -- Recommended service level counting also what discontinued products sell.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    current_fill_rate DOUBLE,           -- Share of units demanded that are sold, under today's rule.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    recommended_fill_rate DOUBLE,       -- Share of units demanded that are sold, under the advice.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    current_inventory_value DOUBLE,     -- Mean stock at cost under today's rule.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_cost
    recommended_inventory_value DOUBLE, -- Mean stock at cost under the advice.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    unbounded_inventory_value DOUBLE,   -- Least mean stock at the target with the bounds on days lifted; marginal search only.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    on_hand_value DOUBLE,               -- Real stock at cost on the stock date of the plan.
                                        -- from products.on_hand, products.unit_cost
    orders_per_year DOUBLE,             -- Simulated orders a year under the advice.
                                        -- from sales.quantity, suppliers.review_period_days, suppliers.min_reorder_interval_days
    below_minimum_share DOUBLE,         -- Share of simulated orders that stay below the supplier's minimum.
                                        -- from suppliers.min_order_value, suppliers.min_fill
    runs BIGINT,                        -- Simulation runs behind the figures.
                                        -- from runs.settings
    current_demand_day_service DOUBLE,  -- Share of demand days met in full under today's rule, whatever the service_measure.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    recommended_demand_day_service DOUBLE, -- Share of demand days met in full under the advice, whatever the service_measure.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    current_value_service DOUBLE,       -- Share of demand that is sold under today's rule, weighed by unit_price or else by cost.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    recommended_value_service DOUBLE,   -- Share of demand that is sold under the advice, weighed by unit_price or else by cost.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    best_sellers BIGINT,                -- The fewest products that make up half of the sales in money.
                                        -- from sales.quantity, products.unit_price, products.unit_cost
    current_best_seller_service DOUBLE, -- Service level of the best-sellers under today's rule.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    recommended_best_seller_service DOUBLE, -- Service level of the best-sellers under the advice.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    current_yearly_lost_sales DOUBLE,   -- Demand a year that is not served from stock under today's rule, at unit_price or else at cost.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    recommended_yearly_lost_sales DOUBLE, -- Demand a year that is not served from stock under the advice, at unit_price or else at cost.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    current_yearly_lost_margin DOUBLE,  -- The margin on it under today's rule, of the products that have a unit_price; NULL if none has.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    recommended_yearly_lost_margin DOUBLE, -- The margin on it under the advice, of the products that have a unit_price; NULL if none has.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    current_yearly_goods DOUBLE,        -- Paid for goods in a year under today's rule.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_cost, price_breaks.unit_cost
    recommended_yearly_goods DOUBLE,    -- Paid for goods in a year under the advice.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_cost, price_breaks.unit_cost
    current_yearly_discounts DOUBLE,    -- What price breaks take off that under today's rule.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, price_breaks.unit_cost
    recommended_yearly_discounts DOUBLE, -- What price breaks take off that under the advice.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, price_breaks.unit_cost
    current_yearly_freight DOUBLE,      -- Paid for freight in a year under today's rule.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, suppliers.freight_cost, suppliers.free_freight_from
    recommended_yearly_freight DOUBLE,  -- Paid for freight in a year under the advice.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, suppliers.freight_cost, suppliers.free_freight_from
    current_yearly_line_costs DOUBLE,   -- The cost of a year's order lines under today's rule.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.line_cost
    recommended_yearly_line_costs DOUBLE, -- The cost of a year's order lines under the advice.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.line_cost
    failure VARCHAR,                    -- Why the latest attempt to plan failed; the row is then of the last good plan, if any.
    run_id VARCHAR NOT NULL             -- The run that this row came from; joins to runs.
                                        -- from runs.run_id
);
