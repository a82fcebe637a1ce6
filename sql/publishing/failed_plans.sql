-- A plan that failed leaves the supplier's last good one standing, marked with the cause.

UPDATE supplier_summary
SET failure = result.error
FROM supplier_results result WHERE result.supplier_id = supplier_summary.supplier_id AND result.stage = 'plan';

INSERT INTO data_issues BY NAME
SELECT
    'warning' AS severity, 'publishing' AS stage, supplier_id, run_id,
    format('Planning supplier {} failed, so its plan from the stock of {} stands. {}', supplier_id, stock_date, failure) AS message
FROM supplier_summary JOIN runs USING (run_id)
WHERE failure NOTNULL AND status <> 'failed'
ORDER BY supplier_id;
