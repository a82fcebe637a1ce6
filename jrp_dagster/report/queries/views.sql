-- What several queries share.

-- A month's total is drawn as spread evenly over its days.
CREATE TEMP VIEW sales_by_day AS
WITH latest AS (SELECT arg_max_null(last_month_end, sequence) NOTNULL AS is_monthly FROM runs)
SELECT product_id, date, quantity FROM sales_history, latest WHERE NOT is_monthly
UNION ALL
SELECT product_id, date - unnest(range(day(date)))::INTEGER, quantity / day(date)
FROM sales_history, latest WHERE is_monthly;

-- Demand history is drawn as at most 40 bars of whole weeks, counted back from the stock date.
CREATE TEMP VIEW history_span AS
WITH span AS (
    SELECT
        min(date) AS first_date,
        greatest(max(date), (SELECT arg_max(coalesce(last_month_end, stock_date), sequence) FROM runs)) AS last_date
    FROM sales_by_day
)
SELECT *, 7 * ceil((last_date - first_date + 1) / (7 * 40))::INTEGER AS bar_days
FROM span
WHERE first_date IS NOT NULL;

CREATE TEMP VIEW incoming AS
SELECT product_id, sum(quantity) AS on_order, min(arrival_date) AS next_arrival_date FROM open_orders GROUP BY ALL;

-- A supplier's work is out of date if no plan or review has seen its latest inputs, or the stock count is too old
-- or only repeats an earlier one.
-- A row with a failed_sequence is a good plan that was kept when a later one failed.
CREATE TEMP VIEW freshness AS
WITH seen AS (
    SELECT
        supplier_id,
        bool_and(inputs_changed) FILTER (error IS NULL OR failed_sequence IS NOT NULL) AS unseen,
        bool_or(inputs_changed) FILTER (stage = 'plan') AS inputs_changed_since_plan
    FROM supplier_results
    WHERE stage IN ('plan', 'review')
    GROUP BY ALL
),
latest AS (
    SELECT
        arg_max(stock_date + least(max_data_age_days, 999999), sequence) AS fresh_until,
        arg_max_null(stock_stale_cause, sequence) AS stock_stale_cause
    FROM runs
    WHERE max_data_age_days IS NOT NULL
)
SELECT
    supplier_id,
    coalesce(unseen OR stale OR fresh_until < getvariable('today') OR stock_stale_cause NOTNULL, false) AS out_of_date,
    stock_stale_cause,
    fresh_until,
    inputs_changed_since_plan
FROM seen
LEFT JOIN order_summary USING (supplier_id)
CROSS JOIN latest;

-- A share to the digits that the workbook shows, so that Excel cannot round a miss up to its target.
CREATE TEMP MACRO rounded_down(share) AS floor((share + 1e-9) * 1e6) / 1e6;

-- Units to about four digits, which keeps the page small.
CREATE TEMP MACRO short(units) AS round(units, CASE WHEN units >= 100 THEN 0 WHEN units >= 1 THEN 2 ELSE 4 END);
