-- Recommended safety-stock days for each product, and what they do to its service and stock.
CREATE TABLE recommendations (
    supplier_id VARCHAR NOT NULL,       -- The supplier.
                                        -- from suppliers.supplier_id
    product_id VARCHAR NOT NULL,        -- The product.
                                        -- from products.product_id
    location VARCHAR,                   -- The location, where each is planned; else NULL.
                                        -- from locations.location
    current_safety_days DOUBLE,         -- Safety stock when planned, in days of expected sales.
                                        -- from products.safety_stock_days
    recommended_safety_days DOUBLE,     -- Safety stock to set, in days of expected sales.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    safety_stock_units DOUBLE,          -- The recommended days in units.
                                        -- from sales.quantity, forecast.quantity, products.safety_stock_days
    reorder_point_units DOUBLE,         -- Stock on hand and on order at which a line is due, under the advice.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, forecast.quantity
    current_service_level DOUBLE,       -- Simulated service level under today's rule; NULL without purchases.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    recommended_service_level DOUBLE,   -- Simulated service level under the advice; NULL without purchases.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    current_fill_rate DOUBLE,           -- Share of units demanded that are sold, under today's rule.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    recommended_fill_rate DOUBLE,       -- Share of units demanded that are sold, under the advice.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    current_inventory_value DOUBLE,     -- Mean stock at cost under today's rule; sums to the supplier's.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_cost
    recommended_inventory_value DOUBLE, -- Mean stock at cost under the advice; sums to the supplier's.
                                        -- from sales.quantity, products.safety_stock_days, products.unit_cost, suppliers.lead_time_days, suppliers.target_service_level
    reason VARCHAR,                     -- Why the product gets this advice, in one sentence.
    shortage_price DOUBLE,              -- Dynamic method: the stock, in money held for a year, that a shortage is worth.
                                        -- from sales.quantity, suppliers.lead_time_days, products.unit_cost, suppliers.target_service_level
    shortage_price_per VARCHAR,         -- What that is the price of: a failed demand day, or a unit short.
                                        -- from runs.settings
    current_yearly_lost_sales DOUBLE,   -- Demand a year that is not served from stock under today's rule, at unit_price or else at cost.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    recommended_yearly_lost_sales DOUBLE, -- Demand a year that is not served from stock under the advice, at unit_price or else at cost.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    current_yearly_lost_margin DOUBLE,  -- The margin on it under today's rule; NULL without a unit_price.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    recommended_yearly_lost_margin DOUBLE, -- The margin on it under the advice; NULL without a unit_price.
                                        -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_price, products.unit_cost
    best_seller BOOLEAN,                -- Whether it is among the fewest products that make up half of the supplier's sales in money.
                                        -- from sales.quantity, products.unit_price, products.unit_cost
    run_id VARCHAR NOT NULL             -- The run that this row came from; joins to runs.
                                        -- from runs.run_id
);
