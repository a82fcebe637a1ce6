"""From the tables as they are read and published to those that planning works on."""

from dataclasses import replace

from jrp_dagster.planning.inputs.cells import in_cells
from jrp_dagster.planning.inputs.months import in_days
from jrp_dagster.planning.inputs.units import in_planning_units
from jrp_dagster.planning.tables import Tables


def prepared(tables: Tables) -> Tables:
    """The tables in cells, in whole planning units, and in days or weeks.

    `units.in_users_units` turns the results back.
    """
    if tables.is_prepared:
        return tables
    tables = in_cells(in_planning_units(tables))
    return replace(in_days(tables) if tables.last_month_end else tables, is_prepared=True)
