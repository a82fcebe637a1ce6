-- Every proposed order keeps the MOQs, lot sizes, minimum value, reorder interval and container limits last read.
WITH orders AS (
    SELECT supplier_id, sum(quantity * coalesce(breaks.unit_cost, products.unit_cost)) AS value, min(order_date) AS order_date
    FROM order_proposals JOIN products USING (supplier_id, product_id)
    ASOF LEFT JOIN price_breaks AS breaks ON breaks.product_id = products.product_id AND quantity >= min_quantity
    GROUP BY supplier_id
), containers AS (
    SELECT supplier_id, container_number, sum(quantity * unit_volume) AS volume, sum(quantity * unit_weight) AS weight
    FROM container_loads JOIN products USING (supplier_id, product_id)
    GROUP BY supplier_id, container_number
)
SELECT supplier_id, product_id, format('{} units is not the MOQ of {} plus lots of {}', quantity, moq, lot_size) AS finding
FROM order_proposals JOIN products USING (supplier_id, product_id)
WHERE quantity < moq OR abs(moq + round((quantity - moq) / lot_size) * lot_size - quantity) > 1e-7
UNION ALL
SELECT supplier_id, product_id, 'the product is no longer listed under this supplier'
FROM order_proposals ANTI JOIN products USING (supplier_id, product_id)
UNION ALL
SELECT supplier_id, NULL, format('the order of {:.2f} is under the minimum of {:.2f} and does not say so', orders.value, min_order_value)
FROM orders JOIN suppliers USING (supplier_id) LEFT JOIN order_summary USING (supplier_id)
WHERE orders.value < min_order_value - 1e-6 AND below_minimum IS NOT TRUE
UNION ALL
SELECT supplier_id, NULL, format('the order comes only {} days after the last', order_date - last_order_date)
FROM orders JOIN suppliers USING (supplier_id)
WHERE order_date - last_order_date < min_reorder_interval_days
UNION ALL
SELECT supplier_id, NULL, format('container {} is over its volume or weight', container_number)
FROM containers JOIN suppliers USING (supplier_id)
WHERE volume > container_volume + 1e-6 OR weight > container_weight + 1e-6
UNION ALL
SELECT supplier_id, NULL, format('container {} is more than the supplier allows', container_number)
FROM containers JOIN suppliers USING (supplier_id)
WHERE container_number > max_containers
ORDER BY ALL;
