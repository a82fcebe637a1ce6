-- Where each supplier's current rows came from: one row for its plan, its weekly review and its backtest.
CREATE TABLE supplier_results (
    supplier_id VARCHAR NOT NULL,    -- The supplier.
                                     -- from suppliers.supplier_id
    stage VARCHAR NOT NULL,          -- plan, review or backtest.
    run_id VARCHAR NOT NULL,         -- The run that this row came from; joins to runs.
                                     -- from runs.run_id
    sequence BIGINT NOT NULL,        -- Sequence of the latest run that computed this result or found it still valid.
                                     -- from runs.sequence
    dagster_run_id VARCHAR NOT NULL, -- The Dagster run that computed it.
    inputs_hash VARCHAR NOT NULL,    -- Digest of the supplier's input rows, the dates and the planning settings.
    fingerprint VARCHAR NOT NULL,    -- Digest of those inputs and the code; while it holds, the result is reused.
    standing_plan VARCHAR,           -- For a review, the fingerprint of the plan that it followed.
    error VARCHAR,                   -- Why the latest attempt failed; NULL if it did not.
    failed_sequence BIGINT,          -- Sequence of that attempt, if the row is of an earlier plan that stands in spite of it.
    inputs_changed BOOLEAN           -- Whether the supplier's inputs or settings have changed since.
);
