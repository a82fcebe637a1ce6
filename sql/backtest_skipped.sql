-- Suppliers that could not be backtested.
CREATE TABLE backtest_skipped (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    reason VARCHAR NOT NULL,      -- Why not.
                                  -- from sales.date
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
