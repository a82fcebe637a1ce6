-- Every listed supplier, planned or not, with all that the overview shows.
SELECT
    supplier_id,
    terms.* EXCLUDE (supplier_id, target_service_level),
    coalesce(summary.status, 'not_planned') AS status,
    coalesce(summary.target_service_level, terms.target_service_level) AS target_service_level,
    summary.* EXCLUDE (supplier_id, status, target_service_level, products, on_hand_value),
    basket.on_hand_value,
    coalesce(basket.products, 0) AS products,
    coalesce(basket.thin_products, 0) AS thin_products,
    coalesce(short.products, 0) AS expedite_products,
    drift.drift,
    drift.message AS drift_message,
    out_of_date,
    fresh_until,
    stock_stale_cause,
    inputs_changed_since_plan,
    orders.order_date,
    order_timing.foreseen,
    orders.arrival_date,
    orders.value AS order_value,
    orders.freight_cost AS order_freight,
    orders.below_minimum,
    orders.note AS order_note,
    waits.likely_order_date,
    -- The page shows the date by itself.
    regexp_replace(waits.reason, ' The next order is likely on [0-9-]+\.$', '') AS wait_reason,
    skipped.reason AS backtest_skipped
FROM suppliers AS terms
LEFT JOIN supplier_summary AS summary USING (supplier_id)
LEFT JOIN supplier_drift AS drift USING (supplier_id)
LEFT JOIN freshness USING (supplier_id)
LEFT JOIN order_summary AS orders USING (supplier_id)
LEFT JOIN order_timing USING (supplier_id)
LEFT JOIN order_waits AS waits USING (supplier_id)
LEFT JOIN backtest_skipped AS skipped USING (supplier_id)
LEFT JOIN (SELECT supplier_id, count(DISTINCT product_id) AS products FROM expedite GROUP BY ALL) AS short USING (supplier_id)
LEFT JOIN (
    SELECT
        supplier_id,
        count(*) AS products,
        count(*) FILTER (pattern = 'thin') AS thin_products,
        sum(on_hand * unit_cost) AS on_hand_value
    FROM products LEFT JOIN (FROM advice WHERE location = '') USING (supplier_id, product_id)
    GROUP BY ALL
) AS basket USING (supplier_id)
ORDER BY supplier_id
