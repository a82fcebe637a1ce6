"""The forecast: what each product is expected to sell."""
