-- What a plan asked about empty shelves was of its own stock count, and a weekly review since has asked anew.

DELETE FROM data_issues
WHERE stage = 'plan' AND file = 'products' AND "column" = 'on_hand'
  AND supplier_id IN (SELECT supplier_id FROM supplier_drift WHERE drift <> 'failed');
