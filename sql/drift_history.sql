-- Every weekly review's verdict: the last one for each supplier and stock date.
CREATE TABLE drift_history (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    stock_date DATE NOT NULL,     -- Day of the stock count behind the review.
                                  -- from runs.stock_date
    target_service_level DOUBLE,  -- Service level to reach, as a fraction.
                                  -- from supplier_drift.target_service_level
    service_level DOUBLE,         -- Simulated service level under the plan then standing.
                                  -- from supplier_drift.service_level
    inventory_value DOUBLE,       -- Mean stock at cost under that plan.
                                  -- from supplier_drift.inventory_value
    drift VARCHAR NOT NULL,       -- on_target, below_target, above_target, no_target, no_demand or failed.
                                  -- from supplier_drift.drift
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);

-- The last database's verdicts are offered too, because format 1 kept no history of them.
INSERT INTO drift_history BY NAME
SELECT DISTINCT ON (supplier_id, stock_date)
    supplier_id, stock_date, target_service_level, service_level, inventory_value, drift, run_id
FROM (
    SELECT *, 0 AS turn FROM previous.drift_history
    UNION ALL BY NAME
    SELECT verdict.*, runs.stock_date
    FROM (SELECT *, 1 AS turn FROM previous.supplier_drift UNION ALL SELECT *, 2 FROM supplier_drift) verdict
    JOIN runs USING (run_id)
)
ORDER BY supplier_id, stock_date, turn DESC;
