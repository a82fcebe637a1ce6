-- Lead times of past deliveries.
CREATE TABLE lead_times (
    supplier_id VARCHAR NOT NULL,  -- The supplier.
    lead_time_days BIGINT NOT NULL -- Days from order to arrival of one delivery.
);
