"""The lists of input tables."""

from jrp_dagster.schema.locations import LOCATION_STOCK, LOCATIONS
from jrp_dagster.schema.orders import CUSTOMER_ORDERS, LEAD_TIMES, OPEN_ORDERS, OPEN_TRANSFERS
from jrp_dagster.schema.prices import PRICE_BREAKS
from jrp_dagster.schema.products import BATCHES, PRODUCT_SUPPLIERS, PRODUCTS
from jrp_dagster.schema.sales import BORROWED_SALES, EVENTS, FORECAST, KITS, SALES, STOCKOUTS
from jrp_dagster.schema.shelf import DELIVERIES, STOCK_COUNTS
from jrp_dagster.schema.suppliers import CLOSURES, SUPPLIERS

# What planning is given.
CLEAN_TABLES = (
    SUPPLIERS,
    PRODUCTS,
    SALES,
    OPEN_ORDERS,
    FORECAST,
    STOCKOUTS,
    LEAD_TIMES,
    CUSTOMER_ORDERS,
    CLOSURES,
    EVENTS,
    STOCK_COUNTS,
    DELIVERIES,
    BORROWED_SALES,
    BATCHES,
    PRICE_BREAKS,
    LOCATIONS,
    LOCATION_STOCK,
)
_WORKED_OUT = (DELIVERIES, BORROWED_SALES, LOCATION_STOCK)
# What DATA may hold. Intake resolves the last three into the others.
DATA_TABLES = (*(table for table in CLEAN_TABLES if table not in _WORKED_OUT), PRODUCT_SUPPLIERS, KITS, OPEN_TRANSFERS)
