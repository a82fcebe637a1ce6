-- The days of each track record in weeks, counted back from its last day.
SELECT supplier_id, last_date - 7 * ((last_date - date) // 7)::INTEGER AS week_end, short(sum(demand)) AS demand,
    short(sum(service_history.short)) AS short, round(avg(service_history.inventory_value)) AS inventory_value
FROM service_history JOIN track_record USING (supplier_id)
WHERE date > first_date
GROUP BY ALL
ORDER BY ALL
