-- The days of an empty shelf, of a promotion with a lift, or of borrowed sales are one row, from its date to its last_date.
SELECT
    supplier_id, product_id, location, min(date) AS date, max(date) AS last_date,
    sum(quantity) AS quantity, sum(counted_quantity) AS counted_quantity, reason
FROM (
    SELECT
        *,
        if(reason IN ('empty_shelf', 'promotion', 'like'), date - period_days * (row_number() OVER own)::INTEGER, date) AS spell
    FROM
        (SELECT * REPLACE (if(reason = 'event' AND counted_quantity NOTNULL, 'promotion', reason) AS reason) FROM demand_adjustments),
        (SELECT arg_max(period_days, sequence) AS period_days FROM runs)
    WINDOW own AS (PARTITION BY product_id, location, reason ORDER BY date)
)
GROUP BY supplier_id, product_id, location, reason, spell
ORDER BY supplier_id, product_id, location, date
