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

DELETE FROM recommendations old
WHERE EXISTS (
    FROM recommendations new JOIN products USING (product_id, supplier_id)
    WHERE new.product_id = old.product_id AND new.supplier_id <> old.supplier_id
);
