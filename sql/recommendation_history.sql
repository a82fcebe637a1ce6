-- The recommendations of every plan in supplier_history.
CREATE TABLE recommendation_history (
    supplier_id VARCHAR NOT NULL,       -- The supplier.
                                        -- from suppliers.supplier_id
    plan_number BIGINT NOT NULL,        -- The plan; with supplier_id it joins to supplier_history.
                                        -- from supplier_history.plan_number
    product_id VARCHAR NOT NULL,        -- The product.
                                        -- from products.product_id
    location VARCHAR,                   -- The location, where each is planned; else NULL.
                                        -- from locations.location
    current_safety_days DOUBLE,         -- Safety days when the plan was made.
                                        -- from recommendations.current_safety_days
    recommended_safety_days DOUBLE,     -- Safety days recommended.
                                        -- from recommendations.recommended_safety_days
    safety_stock_units DOUBLE,          -- The recommended days in units.
                                        -- from recommendations.safety_stock_units
    reorder_point_units DOUBLE,         -- Reorder point under the advice.
                                        -- from recommendations.reorder_point_units
    recommended_service_level DOUBLE,   -- Simulated service level under the advice.
                                        -- from recommendations.recommended_service_level
    recommended_inventory_value DOUBLE, -- Mean stock at cost under the advice.
                                        -- from recommendations.recommended_inventory_value
    reason VARCHAR,                     -- Why the product got this advice.
                                        -- from recommendations.reason
    run_id VARCHAR NOT NULL             -- The run that this row came from; joins to runs.
                                        -- from runs.run_id
);

INSERT INTO recommendation_history BY NAME
FROM previous.recommendation_history;

INSERT INTO recommendation_history BY NAME
SELECT
    r.supplier_id, h.plan_number, r.product_id, r.location, r.current_safety_days, r.recommended_safety_days,
    r.safety_stock_units, r.reorder_point_units, r.recommended_service_level,
    r.recommended_inventory_value, r.reason, r.run_id
FROM recommendations r
JOIN (FROM supplier_history ANTI JOIN previous.supplier_history USING (supplier_id, plan_number)) h
    USING (supplier_id)
ORDER BY r.supplier_id, r.product_id, r.location;
