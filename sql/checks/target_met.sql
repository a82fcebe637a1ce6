-- Every planned supplier with demand reaches its target service level.
SELECT
    supplier_id, NULL::VARCHAR AS product_id,
    coalesce(
        CASE WHEN status <> 'failed' THEN 'failed, so its last plan stands: ' || failure END,
        format('{:.2f}% against a target of {:.2f}%', floor(1e4 * recommended_service_level + 1e-5) / 100, 100 * target_service_level),
        status
    ) AS finding
FROM supplier_summary
WHERE failure NOTNULL
    OR status <> 'no_demand' AND (status <> 'ok' OR target_service_level NOTNULL)
    AND NOT coalesce(recommended_service_level >= target_service_level - 1e-9, false)
ORDER BY supplier_id;
