-- What several queries share.

-- In a network, a product's figures are given for each location, and for all together under the location ''.
-- Elsewhere that is the only one.
CREATE TEMP MACRO place_and_whole(location) AS unnest(list_distinct([coalesce(location, ''), '']));

-- A month's total is drawn as spread evenly over its days.
CREATE TEMP VIEW sales_by_day AS
WITH latest AS (SELECT arg_max_null(last_month_end, sequence) NOTNULL AS is_monthly FROM runs)
SELECT product_id, location, date, quantity FROM sales_history, latest WHERE NOT is_monthly
UNION ALL
SELECT product_id, location, date - unnest(range(day(date)))::INTEGER, quantity / day(date)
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

-- A product's sales in each bar of history_periods, and in the last year.
CREATE TEMP VIEW sold AS
WITH own_bars AS (
    SELECT product_id, location, (last_date - date) // bar_days AS bars_back, sum(quantity) AS units
    FROM sales_by_day, history_span
    GROUP BY ALL
),
bars AS (
    SELECT product_id, location, bars_back, round(sum(units), if(abs(sum(units)) < 1, 4, 2)) AS units
    FROM (SELECT product_id, place_and_whole(location) AS location, bars_back, units FROM own_bars)
    GROUP BY ALL
),
history AS (
    SELECT product_id, location, list(coalesce(units, 0) ORDER BY bars_back DESC) AS history
    FROM (SELECT DISTINCT product_id, location FROM bars)
    CROSS JOIN (SELECT unnest(range((last_date - first_date) // bar_days + 1)) AS bars_back FROM history_span)
    LEFT JOIN bars USING (product_id, location, bars_back)
    GROUP BY ALL
),
own_year AS (
    SELECT product_id, location, sum(quantity) AS units
    FROM sales_history, history_span
    WHERE date - (SELECT coalesce(arg_max(period_days, sequence), 1)::INTEGER FROM runs) >= last_date - 365
    GROUP BY ALL
)
SELECT * FROM history LEFT JOIN (
    SELECT product_id, location, greatest(sum(units), 0) AS sold_last_year
    FROM (SELECT product_id, place_and_whole(location) AS location, units FROM own_year)
    GROUP BY ALL
) USING (product_id, location);

-- A product's demand and advice. Of those of a network's locations, only what can be added up is given for all together.
CREATE TEMP VIEW advice AS
WITH own AS (
    SELECT
        supplier_id,
        product_id,
        location,
        planned.run_id NOTNULL AS is_planned,
        planned.* EXCLUDE (supplier_id, product_id, location, run_id, reorder_point_units),
        coalesce(fresh.reorder_point_units, planned.reorder_point_units) AS reorder_point_units,
        planned.reorder_point_units AS planned_reorder_point_units,
        fresh.stock_date AS reorder_point_date,
        pattern,
        selling_days,
        last_sale_date,
        largest_purchase_units,
        expected_daily_units
    FROM (SELECT * REPLACE (coalesce(location, '') AS location) FROM recommendations) AS planned
    FULL JOIN (SELECT * REPLACE (coalesce(location, '') AS location) FROM reorder_points) AS fresh
        USING (supplier_id, product_id, location)
    FULL JOIN (SELECT * REPLACE (coalesce(location, '') AS location) FROM demand_profiles)
        USING (supplier_id, product_id, location)
)
FROM own
UNION ALL BY NAME
SELECT
    supplier_id,
    product_id,
    '' AS location,
    bool_or(is_planned) AS is_planned,
    sum(COLUMNS('_inventory_value$|_yearly_lost_|^expected_daily_units$')),
    min(recommended_service_level) AS lowest_service_level,
    arg_min(pattern, list_position(['regular', 'sporadic', 'thin', 'discontinued', 'never_sold'], pattern)) AS pattern,
    max(last_sale_date) AS last_sale_date
FROM own
WHERE location <> ''
GROUP BY supplier_id, product_id;

-- What is on its way, from suppliers and from other locations.
CREATE TEMP VIEW incoming AS
SELECT product_id, location, sum(quantity) AS on_order, min(arrival_date) AS next_arrival_date
FROM (SELECT product_id, place_and_whole(location) AS location, quantity, arrival_date FROM open_orders)
GROUP BY ALL;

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

-- Whether a supplier's order is for a later week. Earlier formats lack the column.
CREATE TEMP VIEW order_timing AS
SELECT supplier_id, coalesce(foreseen, order_date >= stock_date + 7, false) AS foreseen FROM order_summary;

-- One line for a product on a lane, whatever the reasons for its parts.
CREATE TEMP VIEW transfer_lines AS
SELECT * FROM (
    SELECT
        supplier_id, product_id, from_location, to_location, min(ship_date) AS ship_date, min(arrival_date) AS arrival_date,
        sum(quantity) AS quantity, sum(value) AS value, arg_max(kind, quantity) AS kind, bool_and(foreseen) AS foreseen,
        string_agg(reason, ' ' ORDER BY quantity DESC) AS reason
    FROM transfer_proposals
    GROUP BY ALL
)
LEFT JOIN (SELECT supplier_id, out_of_date FROM freshness) USING (supplier_id);

-- A share to the digits that the workbook shows, so that Excel cannot round a miss up to its target.
CREATE TEMP MACRO rounded_down(share) AS floor((share + 1e-9) * 1e6) / 1e6;

-- Units to about four digits, which keeps the page small.
CREATE TEMP MACRO short(units) AS round(units, CASE WHEN units >= 100 THEN 0 WHEN units >= 1 THEN 2 ELSE 4 END);
