"""What earlier readings showed, joined to today's export: counts of stock, deliveries and placed orders."""
