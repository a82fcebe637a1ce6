"""The lists of input tables."""

from jrp_dagster.schema.orders import CUSTOMER_ORDERS, LEAD_TIMES, OPEN_ORDERS
from jrp_dagster.schema.products import BATCHES, PRODUCT_SUPPLIERS, PRODUCTS
from jrp_dagster.schema.sales import EVENTS, FORECAST, KITS, SALES, STOCKOUTS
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
    BATCHES,
)
# What DATA may hold. Intake resolves the last two into the others, and works out the deliveries.
DATA_TABLES = (*(table for table in CLEAN_TABLES if table is not DELIVERIES), PRODUCT_SUPPLIERS, KITS)
