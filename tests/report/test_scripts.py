"""What the linter, which reads one script at a time, cannot see."""

import re
from importlib.resources import files

from jrp_dagster.report.scripts import EXPORT, IMPORT, linked, modules_of


def test_every_script_is_used_and_exports_exactly_what_others_import():
    modules = modules_of("app")
    assert {f"{name}.js" for name in modules} == {
        path.name for path in files("jrp_dagster.report").joinpath("page/scripts").iterdir()
    }
    exported = {(module, name) for module, source in modules.items() for _, name in EXPORT.findall(source)}
    imported = {
        (module, name)
        for source in modules.values()
        for names, module in IMPORT.findall(source)
        for name in re.findall(r"\w+", names)
    }
    assert exported == imported


def test_every_import_and_export_has_a_form_that_is_linked():
    assert re.findall(r"^(?:import|export)\b.*", linked("app"), re.MULTILINE) == []
