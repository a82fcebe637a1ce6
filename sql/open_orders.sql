-- Orders placed and not yet received.
CREATE TABLE open_orders (
    product_id VARCHAR NOT NULL, -- The product.
    quantity BIGINT NOT NULL,    -- Units on order.
    arrival_date DATE NOT NULL   -- Day it is planned to arrive, always after the stock date.
);
