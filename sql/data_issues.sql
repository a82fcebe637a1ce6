-- Warnings and notes about the input, from reading it and from planning with it.
CREATE TABLE data_issues (
    severity VARCHAR NOT NULL, -- warning or note; input with an error is never published.
    file VARCHAR,              -- The input file or table concerned.
    "row" BIGINT,              -- Row in that file, if the issue has one.
    "column" VARCHAR,          -- Column in that file, if the issue has one.
    message VARCHAR NOT NULL,  -- What was found and what was done about it.
    supplier_id VARCHAR,       -- The supplier concerned, if only one is.
                               -- from suppliers.supplier_id
    stage VARCHAR,             -- What raised it: ingestion, distributions, plan, review, backtest or publishing.
    run_id VARCHAR NOT NULL    -- The run that this row came from; joins to runs.
                               -- from runs.run_id
);
