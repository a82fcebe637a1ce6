-- Every plan published for a supplier, also for removed suppliers. An unchanged plan adds no row.
CREATE TABLE supplier_history (
    supplier_id VARCHAR NOT NULL,       -- The supplier.
                                        -- from suppliers.supplier_id
    plan_number BIGINT NOT NULL,        -- Counts the supplier's plans from 1; the highest is the latest.
    published_at TIMESTAMP NOT NULL,    -- When the plan was first published, in UTC.
    status VARCHAR NOT NULL,            -- ok, target_unreachable, no_demand or failed.
                                        -- from supplier_summary.status
    target_service_level DOUBLE,        -- Service level to reach, as a fraction.
                                        -- from supplier_summary.target_service_level
    current_service_level DOUBLE,       -- Simulated service level under the rule then in use.
                                        -- from supplier_summary.current_service_level
    recommended_service_level DOUBLE,   -- Simulated service level under the advice.
                                        -- from supplier_summary.recommended_service_level
    current_inventory_value DOUBLE,     -- Mean stock at cost under the rule then in use.
                                        -- from supplier_summary.current_inventory_value
    recommended_inventory_value DOUBLE, -- Mean stock at cost under the advice.
                                        -- from supplier_summary.recommended_inventory_value
    fingerprint VARCHAR NOT NULL,       -- Digest of the inputs, settings and code behind the plan.
                                        -- from supplier_results.fingerprint
    run_id VARCHAR NOT NULL             -- The run that this row came from; joins to runs.
                                        -- from runs.run_id
);

INSERT INTO supplier_history BY NAME
FROM previous.supplier_history;

INSERT INTO supplier_history BY NAME
WITH latest AS (
    FROM previous.supplier_history
    QUALIFY plan_number = max(plan_number) OVER (PARTITION BY supplier_id)
)
SELECT
    s.supplier_id, s.status, s.target_service_level, s.current_service_level, s.recommended_service_level,
    s.current_inventory_value, s.recommended_inventory_value, s.run_id, r.fingerprint,
    coalesce(latest.plan_number, 0) + 1 AS plan_number,
    make_timestamp(epoch_us(now())) AS published_at
FROM supplier_summary s
JOIN supplier_results r ON r.supplier_id = s.supplier_id AND r.stage = 'plan'
LEFT JOIN latest ON latest.supplier_id = s.supplier_id
WHERE (r.fingerprint, s.status) IS DISTINCT FROM (latest.fingerprint, latest.status)
ORDER BY s.supplier_id;
