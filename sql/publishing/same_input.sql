-- A weekly pass says so if every supplier that it reviewed has had its orders from the same stock count before.

INSERT INTO data_issues BY NAME
WITH counts AS (
    SELECT sequence, run_id, stock_date, coalesce(stock_unchanged_since, stock_date) AS counted_on FROM runs
), earlier AS (
    SELECT supplier_id, max(sequence) AS last_sequence, arg_max(counted_on, sequence) AS last_counted_on
    FROM previous.supplier_results JOIN counts USING (sequence)
    WHERE stage <> 'backtest'
    GROUP BY supplier_id
)
SELECT
    'note' AS severity, 'stock_date' AS "column", 'publishing' AS stage, arg_max(counts.run_id, sequence) AS run_id,
    format(
        'The input has not advanced: orders have been proposed from the stock of {} before. Is the export late?',
        max(counted_on)
    ) AS message
FROM supplier_results JOIN counts USING (sequence) LEFT JOIN earlier USING (supplier_id)
WHERE stage = 'review' AND sequence > coalesce(last_sequence, 0)
HAVING bool_and(counted_on <= last_counted_on);
