SELECT
    from_location, to_location, product_id, description, supplier_id, ship_date, arrival_date, quantity, value, kind,
    foreseen, out_of_date, reason
FROM transfer_lines
LEFT JOIN products USING (supplier_id, product_id)
ORDER BY from_location, to_location, product_id
