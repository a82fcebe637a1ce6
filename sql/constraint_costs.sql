-- What each of a supplier's ordering constraints costs in stock, under the advice.
CREATE TABLE constraint_costs (
    supplier_id VARCHAR NOT NULL,         -- The supplier.
                                          -- from suppliers.supplier_id
    supplier_constraint VARCHAR NOT NULL, -- min_order_value, _weight or _units, containers, min_reorder_interval, moq_and_lot_size, breaks_and_freight or all.
                                          -- from suppliers.min_order_value, suppliers.container_volume, suppliers.min_reorder_interval_days, products.moq
    inventory_value_without DOUBLE,       -- Mean stock at cost without the constraint.
                                          -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days, products.unit_cost
    service_level_without DOUBLE,         -- Simulated service level without the constraint.
                                          -- from sales.quantity, products.safety_stock_days, suppliers.lead_time_days
    stock_cost DOUBLE,                    -- Mean stock with the constraint less that without; may be negative.
                                          -- from suppliers.min_order_value, suppliers.container_volume, suppliers.min_reorder_interval_days, products.moq, products.unit_cost
    run_id VARCHAR NOT NULL               -- The run that this row came from; joins to runs.
                                          -- from runs.run_id
);
