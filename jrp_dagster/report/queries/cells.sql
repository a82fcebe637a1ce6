-- Every product at every location of a network, with its stock, its advice and its sales.
SELECT
    supplier_id,
    product_id,
    location,
    stock.on_hand,
    stock.committed,
    stock.in_transit,
    stock.on_order,
    stock.transfer_lot_size,
    stock.max_stock,
    arrivals,
    coalesce(sold_last_year, 0) AS sold_last_year,
    history,
    short(reorder_point_units) AS reorder_point_units,
    short(planned_reorder_point_units) AS planned_reorder_point_units,
    reorder_point_date,
    short(safety_stock_units) AS safety_stock_units,
    rounded_down(recommended_service_level) AS recommended_service_level,
    rounded_down(recommended_fill_rate) AS recommended_fill_rate,
    round(recommended_inventory_value, 2) AS recommended_inventory_value,
    round(recommended_yearly_lost_sales, 2) AS recommended_yearly_lost_sales,
    round(recommended_yearly_lost_margin, 2) AS recommended_yearly_lost_margin,
    reason,
    pattern,
    selling_days,
    last_sale_date,
    largest_purchase_units,
    short(expected_daily_units) AS expected_daily_units
FROM location_stock AS stock
JOIN (SELECT supplier_id, product_id FROM products) USING (product_id)
LEFT JOIN advice USING (supplier_id, product_id, location)
LEFT JOIN sold USING (product_id, location)
LEFT JOIN (
    SELECT product_id, location, list({'date': arrival_date, 'quantity': quantity} ORDER BY arrival_date) AS arrivals
    FROM open_orders
    GROUP BY ALL
) USING (product_id, location)
ORDER BY supplier_id, product_id, location
