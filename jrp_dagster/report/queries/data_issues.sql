SELECT DISTINCT severity, supplier_id, file, "row", "column", message
FROM data_issues
ORDER BY severity = 'note', severity, supplier_id NULLS FIRST, file, "row", message
