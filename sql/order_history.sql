-- The lines of every order proposed, also for removed suppliers. An unchanged proposal adds no rows.
CREATE TABLE order_history (
    supplier_id VARCHAR NOT NULL,    -- The supplier.
                                     -- from suppliers.supplier_id
    proposal_number BIGINT NOT NULL, -- Counts the supplier's proposals from 1; the highest is the latest.
    stock_date DATE NOT NULL,        -- Day of the stock count behind the proposal.
                                     -- from runs.stock_date
    superseded BOOLEAN,              -- Whether a later proposal, or none, was made from a count of the same day, and this one was not placed.
    product_id VARCHAR NOT NULL,     -- The product.
                                     -- from products.product_id
    location VARCHAR,                -- Where it is to be delivered, if each location is planned; else NULL.
                                     -- from locations.location
    order_date DATE,                 -- Day of the review at which to order.
                                     -- from order_proposals.order_date
    arrival_date DATE,               -- Day the order should arrive.
                                     -- from order_proposals.arrival_date
    quantity BIGINT,                 -- Units to order.
                                     -- from order_proposals.quantity
    value DOUBLE,                    -- The line at cost.
                                     -- from order_proposals.value
    line_type VARCHAR,               -- due or brought_forward.
                                     -- from order_proposals.line_type
    reason VARCHAR,                  -- Why the line was proposed.
                                     -- from order_proposals.reason
    placed BOOLEAN,                  -- Whether a download from the report, or the next exports, show that the line was ordered.
                                     -- from supply_history.status
    placed_quantity DOUBLE,          -- Units that were ordered; NULL if the line was not placed.
                                     -- from supply_history.quantity
    run_id VARCHAR NOT NULL          -- The run that this row came from; joins to runs.
                                     -- from runs.run_id
);

INSERT INTO order_history BY NAME
FROM previous.order_history;

-- The last database's proposals are offered too, because format 1 kept no history of them.
INSERT INTO order_history BY NAME
WITH offered AS (
    SELECT * EXCLUDE (proposal_number, superseded), 0 AS turn, proposal_number AS last_number
    FROM previous.order_history
    QUALIFY proposal_number = max(proposal_number) OVER (PARTITION BY supplier_id)
    UNION ALL BY NAME
    SELECT line.*, runs.stock_date
    FROM (SELECT *, 1 AS turn FROM previous.order_proposals UNION ALL SELECT *, 2 FROM order_proposals) line
    JOIN runs USING (run_id)
), proposals AS (
    SELECT
        supplier_id, turn, max(last_number) AS last_number,
        list((stock_date, product_id, location, order_date, arrival_date, quantity, value) ORDER BY product_id, location) AS lines
    FROM offered GROUP BY supplier_id, turn
), changed AS (
    SELECT supplier_id, turn, coalesce(max(last_number) OVER (PARTITION BY supplier_id), 0) AS last_number
    FROM proposals
    QUALIFY turn > 0 AND lines IS DISTINCT FROM lag(lines) OVER (PARTITION BY supplier_id ORDER BY turn)
)
SELECT
    supplier_id, changed.last_number + dense_rank() OVER (PARTITION BY supplier_id ORDER BY turn) AS proposal_number,
    stock_date, false AS superseded, product_id, location, order_date, arrival_date, quantity, value, line_type, reason, run_id
FROM offered JOIN changed USING (supplier_id, turn)
ORDER BY supplier_id, proposal_number, product_id, location;

UPDATE order_history line
SET superseded = proposal_number < latest.number OR supplier_id NOT IN (SELECT supplier_id FROM order_proposals)
FROM (
    SELECT supplier_id AS supplier, stock_date, max(proposal_number) AS number
    FROM order_history
    SEMI JOIN (SELECT supplier_id, stock_date FROM supplier_results JOIN runs USING (run_id) WHERE stage <> 'backtest' AND error ISNULL
               QUALIFY supplier_results.sequence = max(supplier_results.sequence) OVER (PARTITION BY supplier_id)) USING (supplier_id, stock_date)
    GROUP BY ALL
) latest
WHERE line.supplier_id = latest.supplier AND line.stock_date = latest.stock_date;

-- An order belongs to the proposal that was the supplier's latest for its day when the order was first seen.
UPDATE order_history line
SET placed_quantity = (
    SELECT max(ordered.quantity) FROM supply_history ordered
    WHERE ordered.source IN ('placed', 'advice') AND ordered.status <> 'withdrawn' AND ordered.from_location = ''
        AND (line.location ISNULL OR lower(ordered.location) = lower(line.location))
        AND (ordered.supplier_id, ordered.product_id, ordered.order_date) = (line.supplier_id, line.product_id, line.order_date)
)
FROM (
    SELECT supplier_id AS supplier, order_date AS day, coalesce(max(proposal_number) FILTER (placed), max(proposal_number)) AS number
    FROM previous.order_history
    GROUP BY ALL
) known
WHERE (line.supplier_id, line.order_date, line.proposal_number) = (known.supplier, known.day, known.number);

UPDATE order_history SET placed = placed_quantity NOTNULL;

UPDATE order_history line
SET superseded = false
WHERE EXISTS (FROM order_history other WHERE other.placed AND (other.supplier_id, other.proposal_number) = (line.supplier_id, line.proposal_number));
