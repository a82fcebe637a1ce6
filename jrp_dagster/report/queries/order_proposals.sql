SELECT
    supplier_id,
    product_id,
    description,
    order_date,
    arrival_date,
    quantity,
    line_type,
    due_quantity,
    quantity - due_quantity AS brought_forward_quantity,
    value,
    volume,
    weight,
    out_of_date,
    reason,
    sold_last_year,
    cover_days,
    flag,
    purchase_quantity,
    order_proposals.purchase_unit,
    coalesce(order_proposals.unit_cost, value / quantity) AS unit_cost, -- earlier formats lack it
    saving,
    order_proposals.location,
    foreseen
FROM order_proposals
LEFT JOIN products USING (supplier_id, product_id)
LEFT JOIN freshness USING (supplier_id)
LEFT JOIN order_timing USING (supplier_id)
ORDER BY supplier_id, line_type = 'due' DESC, product_id, order_proposals.location
