-- The stock that the advice needs beside a rival rule's, at equal realised service.
CREATE TABLE backtest_gains (
    supplier_id VARCHAR NOT NULL, -- The supplier.
                                  -- from suppliers.supplier_id
    rival VARCHAR NOT NULL,       -- uniform_days or textbook; for a network, drp or tuned_drp.
    measure VARCHAR NOT NULL,     -- What service is a share of: purchases (days with demand), units, or money (units at cost).
    service_low DOUBLE,           -- Lowest realised level compared.
                                  -- from sales.quantity, suppliers.lead_time_days
    service_high DOUBLE,          -- Highest realised level compared.
                                  -- from sales.quantity, suppliers.lead_time_days
    inventory_value DOUBLE,       -- Stock at cost that the advice needs: the geometric mean over the levels compared.
                                  -- from sales.quantity, suppliers.lead_time_days
    rival_inventory_value DOUBLE, -- The same for the rival.
                                  -- from sales.quantity, suppliers.lead_time_days
    stock_ratio DOUBLE,           -- The first over the second; below 1 the advice needs less.
                                  -- from sales.quantity, suppliers.lead_time_days
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
