-- What goes into each container of a proposed order, in whole lots.
CREATE TABLE container_loads (
    supplier_id VARCHAR NOT NULL,     -- The supplier.
                                      -- from suppliers.supplier_id
    container_number BIGINT NOT NULL, -- The container, counted from 1.
                                      -- from suppliers.container_volume, suppliers.container_weight
    product_id VARCHAR NOT NULL,      -- The product.
                                      -- from products.product_id
    lots DOUBLE,                      -- Lots of the product in this container.
                                      -- from products.lot_size
    quantity BIGINT,                  -- Units of the product in this container.
                                      -- from products.on_hand, open_orders.quantity, sales.quantity, forecast.quantity, products.moq, products.lot_size
    volume DOUBLE,                    -- Their cubic metres.
                                      -- from products.unit_volume
    weight DOUBLE,                    -- Their kilograms.
                                      -- from products.unit_weight
    run_id VARCHAR NOT NULL           -- The run that this row came from; joins to runs.
                                      -- from runs.run_id
);
