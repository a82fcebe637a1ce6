-- Simulated demand is within 10% of history for every product with 30 or more selling days.
SELECT supplier_id, product_id, format('sampled demand{} is {:+.0f}% from its history', coalesce(' at ' || location, ''), 100 * sampled_error) AS finding
FROM demand_profiles
WHERE selling_days >= 30 AND abs(sampled_error) > 0.1
ORDER BY abs(sampled_error) DESC, product_id, location;
