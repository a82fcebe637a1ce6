"""People's files in; clean, typed tables and a list of problems out."""

from jrp_dagster.intake.config import load_settings
from jrp_dagster.intake.files import input_files
from jrp_dagster.intake.inputs import Inputs, read_inputs
from jrp_dagster.intake.problems import InputError, Problem, problems_frame
from jrp_dagster.intake.what_if import change_terms, read_demand, read_safety_days, require_supplier

__all__ = [
    "InputError",
    "Inputs",
    "Problem",
    "change_terms",
    "input_files",
    "load_settings",
    "problems_frame",
    "read_demand",
    "read_inputs",
    "read_safety_days",
    "require_supplier",
]
