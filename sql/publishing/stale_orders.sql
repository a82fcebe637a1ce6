-- An order is only as good as the stock count behind it.

UPDATE order_summary
SET stock_date = runs.stock_date,
    stale = getvariable('today') - runs.stock_date > getvariable('max_data_age_days')
        OR runs.stock_date < (SELECT arg_max(stock_date, sequence) FROM runs)
FROM runs WHERE runs.run_id = order_summary.run_id;

UPDATE order_proposals
SET stale = order_summary.stale
FROM order_summary WHERE order_summary.supplier_id = order_proposals.supplier_id;
