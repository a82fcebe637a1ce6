-- What several queries share.

-- Demand history is drawn as at most 40 bars of whole weeks, counted back from the stock date.
CREATE TEMP VIEW history_span AS
WITH span AS (
    SELECT
        min(date) AS first_date,
        greatest(max(date), (SELECT arg_max(stock_date, sequence) FROM runs)) AS last_date
    FROM sales_history
)
SELECT *, 7 * ceil((last_date - first_date + 1) / (7 * 40))::INTEGER AS bar_days
FROM span
WHERE first_date IS NOT NULL;

-- A supplier's order and expedite list are out of date if no plan or review has seen its latest inputs.
CREATE TEMP VIEW freshness AS
SELECT
    supplier_id,
    bool_and(inputs_changed) FILTER (error IS NULL) AS out_of_date,
    bool_or(inputs_changed) FILTER (stage = 'plan') AS inputs_changed_since_plan
FROM supplier_results
WHERE stage IN ('plan', 'review')
GROUP BY ALL;

-- A share to the digits that the workbook shows, so that Excel cannot round a miss up to its target.
CREATE TEMP MACRO rounded_down(share) AS floor((share + 1e-9) * 1e6) / 1e6;
