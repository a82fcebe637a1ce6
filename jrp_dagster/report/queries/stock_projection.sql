-- One row per line of the chart.
SELECT
    supplier_id,
    policy,
    list(strftime(date, '%Y-%m-%d') ORDER BY date) AS dates,
    list(round(value_low, 2) ORDER BY date) AS lows,
    list(round(value_mean, 2) ORDER BY date) AS means,
    list(round(value_high, 2) ORDER BY date) AS highs
FROM stock_projection
GROUP BY ALL
ORDER BY supplier_id, policy
