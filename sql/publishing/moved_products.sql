-- A product that has moved to another supplier must not be advised on, or ordered, twice
-- when its old supplier keeps a result from before the move.

CREATE TEMP VIEW outdated_orders AS
SELECT line.supplier_id, min(line.product_id) AS product_id, min(line.run_id) AS run_id
FROM order_proposals line JOIN products USING (product_id)
WHERE line.supplier_id <> products.supplier_id
GROUP BY line.supplier_id;

INSERT INTO data_issues BY NAME
SELECT
    'warning' AS severity, 'products' AS file, 'publishing' AS stage, supplier_id, run_id,
    format(
        'The order proposed for supplier {} was withdrawn because product {} has moved to another supplier. '
        || 'Plan or review {} again.', supplier_id, product_id, supplier_id
    ) AS message
FROM outdated_orders;

DELETE FROM order_summary WHERE supplier_id IN (SELECT supplier_id FROM outdated_orders);
DELETE FROM container_loads WHERE supplier_id IN (SELECT supplier_id FROM outdated_orders);
DELETE FROM order_proposals WHERE supplier_id IN (SELECT supplier_id FROM outdated_orders);

-- Of several plans that have a product, its supplier's counts, or else the latest. The others' totals go without it.
CREATE TEMP VIEW outdated_advice AS
SELECT advice.*
FROM recommendations advice LEFT JOIN products USING (product_id) LEFT JOIN runs USING (run_id)
QUALIFY rank() OVER (
    PARTITION BY product_id ORDER BY advice.supplier_id = products.supplier_id DESC, sequence DESC, advice.supplier_id
) > 1;

UPDATE supplier_summary summary
SET products = summary.products - moved.products,
    current_inventory_value = current_inventory_value - least(moved.current_value, current_inventory_value),
    recommended_inventory_value = recommended_inventory_value - least(moved.value, recommended_inventory_value)
FROM (
    SELECT
        supplier_id, count(DISTINCT product_id) AS products,
        coalesce(sum(current_inventory_value), 0) AS current_value, coalesce(sum(recommended_inventory_value), 0) AS value
    FROM outdated_advice GROUP BY supplier_id
) moved
WHERE moved.supplier_id = summary.supplier_id;

DELETE FROM recommendations WHERE (supplier_id, product_id) IN (SELECT supplier_id, product_id FROM outdated_advice);

DELETE FROM expedite old USING products WHERE old.product_id = products.product_id AND old.supplier_id <> products.supplier_id;
DELETE FROM transfer_proposals old USING products WHERE old.product_id = products.product_id AND old.supplier_id <> products.supplier_id;
DELETE FROM excess_stock old USING products WHERE old.product_id = products.product_id AND old.supplier_id <> products.supplier_id;
DELETE FROM reorder_points old USING products WHERE old.product_id = products.product_id AND old.supplier_id <> products.supplier_id;
