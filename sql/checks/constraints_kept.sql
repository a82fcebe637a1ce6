-- Every proposed order keeps the MOQs, lot sizes, minimum value, reorder interval and container limits last read.
-- Terms hold for a product's total over all locations. A transfer keeps to its pack, and to the stock of its sender.
WITH lines AS (
    SELECT supplier_id, product_id, sum(quantity) AS quantity, min(order_date) AS order_date FROM order_proposals GROUP BY ALL
), sent AS (
    SELECT supplier_id, product_id, from_location AS location, sum(quantity) AS quantity, max(ship_date) AS ship_date
    FROM transfer_proposals GROUP BY ALL
), up_to_date AS (
    -- Stock is of the last reading, so it can judge only what was proposed from that.
    SELECT supplier_id FROM supplier_results WHERE stage <> 'backtest'
    QUALIFY sequence = max(sequence) OVER (PARTITION BY supplier_id) AND NOT inputs_changed
), orders AS (
    SELECT supplier_id, sum(quantity * coalesce(breaks.unit_cost, products.unit_cost)) AS value, min(order_date) AS order_date
    FROM lines JOIN products USING (supplier_id, product_id)
    ASOF LEFT JOIN price_breaks AS breaks ON breaks.product_id = products.product_id AND quantity >= min_quantity
    GROUP BY supplier_id
), containers AS (
    SELECT supplier_id, container_number, sum(quantity * unit_volume) AS volume, sum(quantity * unit_weight) AS weight
    FROM container_loads JOIN products USING (supplier_id, product_id)
    GROUP BY supplier_id, container_number
)
SELECT supplier_id, product_id, format('{} units is not the MOQ of {} plus lots of {}', quantity, moq, lot_size) AS finding
FROM lines JOIN products USING (supplier_id, product_id)
WHERE quantity < moq OR abs(moq + round((quantity - moq) / lot_size) * lot_size - quantity) > 1e-7
UNION ALL
SELECT supplier_id, product_id, 'the product is no longer listed under this supplier'
FROM lines ANTI JOIN products USING (supplier_id, product_id)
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
UNION ALL
SELECT supplier_id, sent.product_id, format('{} units are sent from {}, which has {}', sent.quantity, sent.location, held)
FROM sent SEMI JOIN up_to_date USING (supplier_id), LATERAL (
    SELECT coalesce(sum(units), 0) AS held FROM (
        SELECT product_id, location, on_hand AS units FROM location_stock
        UNION ALL
        SELECT product_id, location, quantity FROM open_orders WHERE arrival_date <= sent.ship_date
    ) there
    WHERE (there.product_id, there.location) = (sent.product_id, sent.location)
)
WHERE sent.quantity > held + 1e-7
UNION ALL
SELECT supplier_id, line.product_id, format('{} units to {} are not in packs of {}', quantity, to_location, transfer_lot_size)
FROM transfer_proposals line SEMI JOIN up_to_date USING (supplier_id)
JOIN location_stock ON (location_stock.product_id, location) = (line.product_id, to_location)
WHERE abs(round(quantity / transfer_lot_size) * transfer_lot_size - quantity) > 1e-7
ORDER BY ALL;
