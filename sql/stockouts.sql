-- Days on which a product was out of stock, so that its demand is unknown.
CREATE TABLE stockouts (
    product_id VARCHAR NOT NULL, -- The product.
    date DATE NOT NULL           -- Day without stock.
);
