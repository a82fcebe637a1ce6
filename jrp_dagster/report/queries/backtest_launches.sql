-- All suppliers together, a row for each policy.
SELECT
    policy, sum(products)::BIGINT AS products, weighted_avg(realised_service_level, purchases) AS realised_service_level,
    sum(realised_inventory_value) AS realised_inventory_value, sum(closing_excess_value) AS closing_excess_value
FROM backtest_launches
GROUP BY policy
ORDER BY policy <> 'recommended', policy
