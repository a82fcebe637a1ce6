SELECT
    supplier_id,
    product_id,
    description,
    kind,
    on_hand,
    excess_units,
    excess_value,
    on_order_units,
    on_order_value,
    cover_days,
    run_down_days,
    out_of_date,
    reason
FROM excess_stock
LEFT JOIN products USING (supplier_id, product_id)
LEFT JOIN freshness USING (supplier_id)
ORDER BY excess_value DESC, supplier_id, product_id
