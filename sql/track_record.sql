-- What has happened under each supplier's plans, over the last year of real use. It has no row until a day has passed.
CREATE TABLE track_record (
    supplier_id VARCHAR NOT NULL,    -- The supplier.
                                     -- from suppliers.supplier_id
    first_date DATE NOT NULL,        -- The record is of the days after this: the first plan's stock date, or a year ago.
                                     -- from runs.stock_date
    last_date DATE NOT NULL,         -- The record's last day: the latest stock date.
                                     -- from runs.stock_date
    promised_service_level DOUBLE,   -- Service that the plans of those days promised.
                                     -- from supplier_history.recommended_service_level
    estimated_service_level DOUBLE,  -- Service in the same measure, as far as counts show it; NULL if they show nothing.
                                     -- from service_history.demand, service_history.short
    recent_service_level DOUBLE,     -- The same over the last 13 weeks.
                                     -- from service_history.demand, service_history.short
    verdict VARCHAR NOT NULL,        -- below_promise if either is clearly under the promise, unknown without an estimate or a promise, and else in_line.
                                     -- from service_history.short, service_history.clustering
    counted_share DOUBLE,            -- Share of the demand, at cost, on days whose stock the counts show.
                                     -- from service_history.counted_value
    lost_value DOUBLE,               -- Demand estimated to have found no stock, at cost.
                                     -- from service_history.lost_value
    promised_inventory_value DOUBLE, -- Mean stock at cost that the plans expected.
                                     -- from supplier_history.recommended_inventory_value
    inventory_value DOUBLE,          -- Mean stock at cost.
                                     -- from service_history.inventory_value
    forecast_bias DOUBLE,            -- Forecast over demand in the week after each pass, at cost, less 1: above 0 it was too high.
                                     -- from forecast_history.forecast_value, service_history.demand_value
    deliveries BIGINT,               -- The supplier's order lines that were due in these days and have come or are late.
                                     -- from supply_history.status
    late_deliveries BIGINT,          -- Those that a receipt or a count shows not to have come on their due date.
                                     -- from supply_history.late
    advised_value DOUBLE,            -- The proposals whose day has passed, at cost.
                                     -- from order_history.value
    ordered_share DOUBLE             -- Share of that value that was ordered; no line counts for more than was proposed.
                                     -- from order_history.placed_quantity
);

-- Service is clearly under the promise if the loss is over 1.25 times that promised, as for drift, by two standard
-- errors. The error is that of a shelf which is either full or empty for each product's whole week, and half of
-- such a week is forgiven, as a correction for continuity.
CREATE OR REPLACE TEMP MACRO is_clearly_under(promised, demand, short, clustering) AS
    short - clustering / demand / 2 > 1.25 * (1 - promised) * demand + 2 * sqrt(greatest(1 - promised, 0) * clustering);

INSERT INTO track_record BY NAME
WITH plans AS (
    SELECT supplier_id, stock_date, recommended_service_level AS promised, recommended_inventory_value AS planned_stock
    FROM supplier_history JOIN runs USING (run_id)
    WHERE status <> 'failed'
    QUALIFY plan_number = max(plan_number) OVER (PARTITION BY supplier_id, stock_date)
), latest AS (
    SELECT stock_date AS last_date, period_days FROM runs ORDER BY sequence DESC LIMIT 1
), spans AS (
    SELECT supplier_id, greatest(min(stock_date), last_date - 365) AS first_date, last_date, period_days
    FROM plans SEMI JOIN suppliers USING (supplier_id), latest
    GROUP BY supplier_id, last_date, period_days
    HAVING first_date < last_date
), days AS (
    SELECT day.*, promised, planned_stock, day.date > last_date - 91 AS is_recent
    FROM service_history day
    ASOF JOIN plans ON day.supplier_id = plans.supplier_id AND day.date > plans.stock_date
    JOIN spans ON spans.supplier_id = day.supplier_id AND day.date > first_date
), service AS (
    SELECT
        supplier_id,
        sum(promised * demand) / nullif(sum(demand) FILTER (promised NOTNULL), 0) AS promised_service_level,
        1 - sum(short) / nullif(sum(demand), 0) AS estimated_service_level,
        1 - sum(short) FILTER (is_recent) / nullif(sum(demand) FILTER (is_recent), 0) AS recent_service_level,
        is_clearly_under(promised_service_level, nullif(sum(demand), 0), sum(short), sum(clustering))
        OR is_clearly_under(
            sum(promised * demand) FILTER (is_recent) / nullif(sum(demand) FILTER (is_recent AND promised NOTNULL), 0),
            nullif(sum(demand) FILTER (is_recent), 0), sum(short) FILTER (is_recent), sum(clustering) FILTER (is_recent)
        ) IS TRUE AS is_under,
        sum(counted_value) / nullif(sum(demand_value), 0) AS counted_share,
        sum(lost_value) AS lost_value,
        avg(planned_stock) AS promised_inventory_value,
        avg(inventory_value) AS inventory_value
    FROM days GROUP BY supplier_id
), forecasts AS (
    SELECT supplier_id, sum(forecast_value) / nullif(sum(demand_value), 0) - 1 AS forecast_bias
    FROM (
        SELECT made.supplier_id, forecast_value, sum(demand_value) AS demand_value
        FROM forecast_history made
        JOIN days ON days.supplier_id = made.supplier_id AND days.date - made.stock_date BETWEEN 1 AND 7, latest
        GROUP BY made.supplier_id, made.stock_date, forecast_value, period_days
        HAVING count(*) * period_days = 7
    )
    GROUP BY supplier_id
), supply AS (
    SELECT supplier_id, count(*) AS deliveries, count(*) FILTER (late) AS late_deliveries
    FROM supply_history JOIN spans USING (supplier_id)
    WHERE from_location = '' AND due_date > first_date AND due_date <= last_date AND (late OR status = 'arrived')
    GROUP BY supplier_id
), advice AS (
    -- A proposal was not to be ordered if it was a week off, rested on stale stock, or a reading overtook it before its day.
    SELECT
        supplier_id, sum(value) AS advised_value,
        sum(value * least(1, coalesce(placed_quantity, 0) / quantity)) / nullif(sum(value), 0) AS ordered_share
    FROM order_history line JOIN spans USING (supplier_id) JOIN runs made USING (run_id)
    WHERE NOT superseded AND order_date >= first_date AND order_date < last_date AND made.format_version >= 3 AND (
        (supplier_id, proposal_number) IN (SELECT (supplier_id, proposal_number) FROM order_history WHERE placed)
        OR made.stock_stale_cause ISNULL AND line.order_date < line.stock_date + 7
            AND NOT EXISTS (FROM runs later WHERE later.stock_date > line.stock_date AND later.stock_date <= line.order_date)
    )
    GROUP BY supplier_id
)
SELECT
    supplier_id, first_date, last_date,
    coalesce(promised_service_level, (SELECT arg_max(promised, stock_date) FROM plans WHERE plans.supplier_id = spans.supplier_id)) AS promised_service_level,
    service.* EXCLUDE (supplier_id, promised_service_level, is_under),
    CASE WHEN is_under THEN 'below_promise' WHEN NOT is_under THEN 'in_line' ELSE 'unknown' END AS verdict,
    forecast_bias, coalesce(deliveries, 0) AS deliveries, coalesce(late_deliveries, 0) AS late_deliveries,
    coalesce(advised_value, 0) AS advised_value, ordered_share
FROM spans
LEFT JOIN service USING (supplier_id)
LEFT JOIN forecasts USING (supplier_id)
LEFT JOIN supply USING (supplier_id)
LEFT JOIN advice USING (supplier_id)
ORDER BY supplier_id;
