-- The last results of suppliers that the input no longer lists. They come back when their supplier does.
CREATE TABLE absent_results (
    absent_supplier_id VARCHAR NOT NULL, -- The supplier.
                                         -- from suppliers.supplier_id
    table_name VARCHAR NOT NULL,         -- The table that the row was in.
    row_json VARCHAR NOT NULL            -- The row, as JSON.
);
