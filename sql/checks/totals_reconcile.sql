-- Products add up to their supplier, order lines to their order, and container loads to their lines.
WITH planned AS (
    SELECT
        supplier_id, count(DISTINCT product_id) AS products,
        sum(current_inventory_value) AS current_value, sum(recommended_inventory_value) AS recommended_value
    FROM recommendations GROUP BY supplier_id
), ordered AS (
    SELECT supplier_id, count(*) AS lines, sum(value) AS value FROM order_proposals GROUP BY supplier_id
), loaded AS (
    SELECT supplier_id, product_id, sum(quantity) AS quantity FROM container_loads GROUP BY ALL
), shipped AS (
    SELECT supplier_id, product_id, sum(quantity) AS quantity
    FROM order_proposals WHERE supplier_id IN (SELECT supplier_id FROM order_summary WHERE containers > 0)
    GROUP BY ALL
)
SELECT supplier_id, NULL::VARCHAR AS product_id, 'its recommendations do not add up to its summary' AS finding
FROM supplier_summary s FULL JOIN planned USING (supplier_id)
WHERE status IS DISTINCT FROM 'failed' AND (
    coalesce(s.products, 0) <> coalesce(planned.products, 0)
    OR abs(s.current_inventory_value - coalesce(current_value, 0)) > 0.01 + 1e-6 * s.current_inventory_value
    OR abs(s.recommended_inventory_value - coalesce(recommended_value, 0)) > 0.01 + 1e-6 * s.recommended_inventory_value
)
UNION ALL
SELECT supplier_id, NULL, 'its order lines do not add up to its order'
FROM order_summary s FULL JOIN ordered USING (supplier_id)
WHERE s.lines IS DISTINCT FROM ordered.lines OR abs(s.value - ordered.value) > 0.01
UNION ALL
SELECT supplier_id, product_id, 'the units in containers differ from the units ordered'
FROM shipped FULL JOIN loaded USING (supplier_id, product_id)
WHERE round(shipped.quantity, 6) IS DISTINCT FROM round(loaded.quantity, 6)
ORDER BY ALL;
