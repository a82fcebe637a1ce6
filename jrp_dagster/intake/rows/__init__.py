"""Which rows count, and as what: filters, locations, and the marks in status columns."""
