SELECT * FROM track_record
ORDER BY verdict = 'below_promise' DESC, lost_value DESC NULLS LAST, supplier_id
