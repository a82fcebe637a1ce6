-- An order or a transfer is not for now if the next weekly pass comes in time for it. That is so if its day is a week
-- off. It is also so in a pass that comes up to four days after the one whose proposal was just ordered.

CREATE OR REPLACE TEMP MACRO is_foreseen(supplier, day, counted_on) AS
day >= counted_on + 7 OR day > counted_on + 2 AND EXISTS (
    FROM supply_history last
    LEFT JOIN (SELECT supplier_id, order_date, max(stock_date) AS proposed_on FROM previous.order_history GROUP BY ALL)
        USING (supplier_id, order_date)
    WHERE last.supplier_id = supplier AND last.status <> 'withdrawn' AND last.from_location = '' AND last.order_date + 7 <= day
        AND coalesce(proposed_on, last.order_date) >= counted_on - if(last.source IN ('placed', 'advice'), 4, 1)
);

UPDATE order_summary next SET foreseen = is_foreseen(next.supplier_id, next.order_date, next.stock_date);

UPDATE transfer_proposals next
SET foreseen = is_foreseen(next.supplier_id, next.ship_date, runs.stock_date)
FROM runs WHERE runs.run_id = next.run_id;
