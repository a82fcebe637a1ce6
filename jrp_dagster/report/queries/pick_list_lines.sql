-- A lane carries the goods of several suppliers. If any are to go now, those foreseen for a later review stay off its list.
SELECT
    from_location,
    to_location,
    product_id,
    description,
    ship_date,
    arrival_date,
    quantity,
    foreseen,
    out_of_date,
    purchase_unit,
    unit,
    coalesce(planning_unit, 1) AS planning_unit,
    coalesce(units_per_purchase_unit, 1) AS units_per_purchase_unit
FROM transfer_lines
LEFT JOIN products USING (supplier_id, product_id)
QUALIFY foreseen IS NOT TRUE OR bool_and(foreseen IS TRUE) OVER (PARTITION BY from_location, to_location)
ORDER BY from_location, to_location, product_id
