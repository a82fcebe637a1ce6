SELECT * EXCLUDE (run_id) REPLACE (rounded_down(recommended_service_level) AS recommended_service_level)
FROM location_summary
ORDER BY supplier_id, coalesce(supplied_by, '') <> '', location
