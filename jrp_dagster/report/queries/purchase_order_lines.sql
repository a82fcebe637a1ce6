-- The price is the one that the order was worked out with.
SELECT
    supplier_id,
    product_id,
    description,
    order_proposals.location,
    order_date,
    arrival_date,
    quantity,
    value / quantity AS unit_cost,
    volume,
    weight,
    products.purchase_unit,
    unit,
    coalesce(planning_unit, 1) AS planning_unit,
    coalesce(units_per_purchase_unit, 1) AS units_per_purchase_unit
FROM order_proposals
LEFT JOIN products USING (supplier_id, product_id)
ORDER BY supplier_id, order_proposals.location, product_id
