-- A digest of what each supplier's results depend on.
CREATE TABLE supplier_inputs (
    supplier_id VARCHAR NOT NULL, -- The supplier.
    inputs_hash VARCHAR NOT NULL  -- Digest of its rows in every input table, the dates and the planning settings.
);
