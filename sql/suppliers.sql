-- Each supplier's terms, as last read, with defaults filled in.
CREATE TABLE suppliers (
    supplier_id VARCHAR NOT NULL,              -- The supplier.
    lead_time_days BIGINT NOT NULL,            -- Days from order to arrival.
    target_service_level DOUBLE NOT NULL,      -- Service level to reach, as a fraction.
    min_reorder_interval_days BIGINT NOT NULL, -- Fewest days between two orders.
    review_period_days BIGINT NOT NULL,        -- Days between two reviews of stock.
    first_review_day BIGINT NOT NULL,          -- Days from the stock date to the first review.
    last_order_date DATE,                      -- Date of the last order placed, if given.
    horizon_days BIGINT NOT NULL,              -- Days simulated.
    confidence DOUBLE NOT NULL,                -- Confidence level of the half-width, as a fraction.
    min_order_value DOUBLE,                    -- Least value of an order, if there is a minimum.
    container_volume DOUBLE,                   -- Cubic metres that a container holds, if orders go by container.
    container_weight DOUBLE,                   -- Kilograms that a container holds, if limited.
    min_fill DOUBLE,                           -- Share of a container that counts as full enough.
    max_containers DOUBLE,                     -- Most containers in one order, if limited.
    lead_time_sd_days DOUBLE                   -- Standard deviation of the lead time, if it varies.
);
