-- Every order line that has been seen, and what became of it.
CREATE TABLE supply_history (
    supplier_id VARCHAR NOT NULL, -- The product's supplier when the line was first seen.
                                  -- from products.supplier_id
    product_id VARCHAR NOT NULL,  -- The product.
                                  -- from open_orders.product_id
    location VARCHAR NOT NULL,    -- The location; empty where all stock was planned as one.
    from_location VARCHAR NOT NULL, -- For a transfer, the location that sent it; else empty.
                                  -- from open_orders.from_location
    source VARCHAR NOT NULL,      -- export (an open line), receipt (a delivered one), placed (a download from the report) or advice (a proposal that stock and open orders show to have been ordered).
    order_date DATE,              -- Day of the order, if known.
    due_date DATE,                -- Day on which it was due, if known.
                                  -- from open_orders.arrival_date
    quantity DOUBLE NOT NULL,     -- Units.
                                  -- from open_orders.quantity
    status VARCHAR NOT NULL,      -- open, arrived, listed (another line stands for it), on_order (it is in an undated total), withdrawn (moved or cancelled) or lapsed (long overdue).
                                  -- from open_orders.quantity, products.on_hand, sales.quantity
    first_seen DATE NOT NULL,     -- Stock date of the first reading that had it.
    last_open DATE,               -- Last stock date at which it was still to come.
    closed_date DATE,             -- First stock date at which it was no longer open.
    arrival_date DATE,            -- Day on which it came; where no receipt says, the first possible day from its due date on.
                                  -- from deliveries.date
    late BOOLEAN NOT NULL,        -- Whether a receipt or a count shows that it had not come on its due date.
                                  -- from open_orders.arrival_date
    run_id VARCHAR NOT NULL       -- The run that this row came from; joins to runs.
                                  -- from runs.run_id
);
