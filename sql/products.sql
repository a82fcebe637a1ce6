-- Each listed product, as last read, with defaults filled in.
CREATE TABLE products (
    product_id VARCHAR NOT NULL,       -- The product.
    supplier_id VARCHAR NOT NULL,      -- The supplier it is bought from.
    description VARCHAR,               -- The product's name; empty if not given.
    unit_cost DOUBLE NOT NULL,         -- Cost of one unit.
    safety_stock_days DOUBLE NOT NULL, -- Safety stock today, in days of expected sales.
    on_hand BIGINT NOT NULL,           -- Units in stock on the stock date.
    moq BIGINT NOT NULL,               -- Least units in an order line.
    lot_size BIGINT NOT NULL,          -- Step in units by which a line grows above the MOQ.
    unit_volume DOUBLE,                -- Cubic metres of one unit.
    unit_weight DOUBLE,                -- Kilograms of one unit.
    min_service_level DOUBLE           -- Least service level for this product, as a fraction, if given.
);
