-- An order is only as good as the stock count behind it. That count is judged by the last run that found the order valid.

CREATE OR REPLACE TEMP VIEW stock_counted AS
SELECT
    supplier_id, run_id, runs.stock_date,
    CASE
        WHEN judged.stale_cause NOTNULL THEN judged.stale_cause
        WHEN getvariable('today') - runs.stock_date > getvariable('max_data_age_days')
            THEN format('The stock count is old: it is of {}.', runs.stock_date)
        WHEN runs.stock_date < (SELECT arg_max(stock_date, sequence) FROM runs)
            THEN 'A later stock count has been read since.'
    END AS stale_cause
FROM runs, (
    SELECT supplier_id, arg_max_null(stock_stale_cause, sequence) AS stale_cause
    FROM supplier_results LEFT JOIN runs USING (sequence)
    WHERE stage <> 'backtest'
    GROUP BY supplier_id
) judged;

UPDATE order_summary
SET stock_date = counted.stock_date, stale_cause = counted.stale_cause
FROM stock_counted counted WHERE counted.run_id = order_summary.run_id AND counted.supplier_id = order_summary.supplier_id;

UPDATE transfer_proposals line
SET stale = counted.stale_cause NOTNULL
FROM stock_counted counted WHERE counted.run_id = line.run_id AND counted.supplier_id = line.supplier_id;

UPDATE order_summary SET stale = stale_cause NOTNULL;

UPDATE order_proposals
SET stale = order_summary.stale
FROM order_summary WHERE order_summary.supplier_id = order_proposals.supplier_id;
