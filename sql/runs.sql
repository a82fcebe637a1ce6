-- One row for each time the input files were read. Rows are never removed.
CREATE TABLE runs (
    run_id VARCHAR NOT NULL,          -- The run; also the id of its ingestion in Dagster.
    sequence BIGINT NOT NULL,         -- Orders the runs: the highest is the latest.
    started_at TIMESTAMP NOT NULL,    -- When reading began, in UTC.
    stock_date DATE NOT NULL,         -- Day of the stock count: day 0 of every simulation.
                                      -- from sales.date
    stock_unchanged_since DATE,       -- Day of the earlier count that the stock figures only repeat; NULL for a new count.
                                      -- from products.on_hand, sales.quantity
    stock_unchanged_at VARCHAR,       -- Where each location is planned: that day for each one that repeats its figures, as JSON.
                                      -- from location_stock.on_hand, sales.quantity
    stock_stale_cause VARCHAR,        -- Why such figures make the run's orders stale; NULL if they do not.
                                      -- from products.on_hand, sales.quantity
    stock_replaced BOOLEAN,           -- Whether most stock figures differ from an earlier reading of the same stock date.
                                      -- from products.on_hand
    history_start DATE NOT NULL,      -- First day of the sales history.
                                      -- from sales.date
    period_days INTEGER NOT NULL,     -- Days that one sales row covers: 1, or 7 for weekly data.
                                      -- from sales.date
    last_month_end DATE,              -- Where sales are monthly totals, the last one's last day; else NULL.
                                      -- from sales.date
    settings VARCHAR NOT NULL,        -- Every setting for reading and planning, as JSON.
    max_data_age_days INTEGER,        -- Age of the stock date past which its orders are stale.
    seed BIGINT NOT NULL,             -- Seed of the random streams.
    input_hashes VARCHAR NOT NULL,    -- SHA-256 of each input file by name, as JSON.
    files_stamp VARCHAR,              -- Digest of the input files' names, sizes and times, by which a change is noticed.
    package_version VARCHAR NOT NULL, -- Version of jrp-dagster.
    format_version INTEGER NOT NULL   -- Version of this database's layout.
);
