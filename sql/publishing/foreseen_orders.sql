-- An order is not one to place now if its day is a week off, or is that of the review after an order just placed.

UPDATE order_summary next
SET foreseen = order_date >= stock_date + 7 OR order_date > stock_date + 2 AND EXISTS (
    FROM supply_history last
    WHERE last.supplier_id = next.supplier_id AND last.status <> 'withdrawn' AND last.from_location = '' AND last.order_date + 7 <= next.order_date
        AND last.order_date >= next.stock_date - if(last.source IN ('placed', 'advice'), 6, 1)
);
