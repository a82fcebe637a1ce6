-- A review simulates the weeks ahead. Where the weeks behind were clearly worse than promised, that decides.

UPDATE supplier_drift
SET drift = 'below_target',
    message = format(
        'The counts show service of about {:.1f}% since {}{} against a promise of {:.1f}%. The track record has the '
        || 'forecast''s bias, late deliveries and how much of the advice was ordered.',
        100 * estimated_service_level,
        first_date,
        if(last_date - first_date > 91 AND recent_service_level NOTNULL, format(', and {:.1f}% in the last 13 weeks,', 100 * recent_service_level), ''),
        100 * promised_service_level
    )
FROM track_record
WHERE track_record.supplier_id = supplier_drift.supplier_id AND verdict = 'below_promise' AND drift <> 'failed';
