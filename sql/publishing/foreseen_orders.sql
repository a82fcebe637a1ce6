-- An order or a transfer is not for now if its day is a week off, or is that of the review after an order just placed.

CREATE OR REPLACE TEMP MACRO is_foreseen(supplier, day, counted_on) AS
day >= counted_on + 7 OR day > counted_on + 2 AND EXISTS (
    FROM supply_history last
    WHERE last.supplier_id = supplier AND last.status <> 'withdrawn' AND last.from_location = '' AND last.order_date + 7 <= day
        AND last.order_date >= counted_on - if(last.source IN ('placed', 'advice'), 6, 1)
);

UPDATE order_summary next SET foreseen = is_foreseen(next.supplier_id, next.order_date, next.stock_date);

UPDATE transfer_proposals next
SET foreseen = is_foreseen(next.supplier_id, next.ship_date, runs.stock_date)
FROM runs WHERE runs.run_id = next.run_id;
