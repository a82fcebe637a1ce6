"""What suppliers charge: price lists in rows or in columns, to the clean table `price_breaks`."""
