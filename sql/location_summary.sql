-- Each supplier's stock and simulated service at each location, where each is planned.
CREATE TABLE location_summary (
    supplier_id VARCHAR NOT NULL,         -- The supplier.
                                          -- from suppliers.supplier_id
    location VARCHAR NOT NULL,            -- The location.
                                          -- from locations.location
    supplied_by VARCHAR,                  -- The hub that supplies it; empty where suppliers deliver.
                                          -- from locations.supplied_by
    products BIGINT,                      -- The supplier's products that are planned there.
                                          -- from location_stock.product_id
    on_hand_value DOUBLE,                 -- Their stock at cost on the stock date of the plan.
                                          -- from location_stock.on_hand, products.unit_cost
    min_service_level DOUBLE,             -- The location's floor, if it has one.
                                          -- from locations.min_service_level
    recommended_service_level DOUBLE,     -- Simulated service there under the advice; NULL without demand.
                                          -- from sales.quantity, suppliers.lead_time_days, locations.transfer_days
    recommended_inventory_value DOUBLE,   -- Mean stock at cost under the advice.
                                          -- from sales.quantity, suppliers.lead_time_days, locations.transfer_days, products.unit_cost
    recommended_yearly_lost_sales DOUBLE, -- Demand a year that is not served from stock, at unit_price or else at cost.
                                          -- from sales.quantity, suppliers.lead_time_days, locations.transfer_days, products.unit_price
    run_id VARCHAR NOT NULL               -- The run that this row came from; joins to runs.
                                          -- from runs.run_id
);
