"""The page's JavaScript modules, linked into one script, since a browser loads no modules from disk."""

import re
from graphlib import TopologicalSorter

from jrp_dagster.report.published import packaged_text

# The only forms of import and export that are understood.
IMPORT = re.compile(r'^import \{([^}]+)\} from "\./(\w+)\.js";\n', re.MULTILINE)
EXPORT = re.compile(r"^export ((?:const|function|class) (\w+))", re.MULTILINE)


def modules_of(entry: str) -> dict[str, str]:
    """Return the source of a module and of all that it needs, each after those that it imports.

    Modules that import in a circle raise `graphlib.CycleError`.
    """
    sources: dict[str, str] = {}
    order: TopologicalSorter[str] = TopologicalSorter()
    wanted = [entry]
    for name in wanted:
        sources[name] = packaged_text(f"page/scripts/{name}.js")
        imported = [module for _, module in IMPORT.findall(sources[name])]
        order.add(name, *imported)
        wanted += [module for module in imported if module not in wanted]
    return {name: sources[name] for name in order.static_order()}


def linked(entry: str) -> str:
    """Return one script that runs the entry module. Each module becomes a function that returns its exports."""
    parts = ['"use strict";\nconst modules = {};']
    for name, source in modules_of(entry).items():
        exports = ", ".join(export for _, export in EXPORT.findall(source))
        body = EXPORT.sub(r"\1", IMPORT.sub(r"const {\1} = modules.\2;\n", source))
        parts.append(f"modules.{name} = (() => {{\n{body}return {{ {exports} }};\n}})();")
    return "\n".join(parts)
