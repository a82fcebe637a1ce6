SELECT
    supplier_id,
    order_date,
    arrival_date,
    lines,
    value,
    min_order_value,
    volume,
    weight,
    containers,
    rounded_down(container_fill) AS container_fill,
    below_minimum,
    out_of_date,
    note,
    order_summary.freight_cost,
    free_freight_from,
    line_costs,
    order_timing.foreseen
FROM order_summary
LEFT JOIN suppliers USING (supplier_id)
LEFT JOIN freshness USING (supplier_id)
LEFT JOIN order_timing USING (supplier_id)
ORDER BY supplier_id
