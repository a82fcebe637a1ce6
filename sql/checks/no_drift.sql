-- No supplier has drifted below its target under the standing recommendations.
SELECT supplier_id, NULL::VARCHAR AS product_id, coalesce(message, drift) AS finding
FROM supplier_drift
WHERE drift IN ('below_target', 'failed')
ORDER BY supplier_id;
