"""`jrp init`: the sample, as templates to fill in."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from jrp_dagster.bundled import bundled


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Folder to write them in.")],
    branches: Annotated[bool, typer.Option("--branches", help="With a hub and two branches.")] = False,
) -> None:
    """Write the synthetic sample's tables and settings, as templates to fill in. Never overwrites."""
    from jrp_dagster.cli.branches import with_branches
    from jrp_dagster.warehouse.folder import OutputError

    templates = {path.name: path.read_bytes() for path in bundled("data").iterdir() if path.is_file()}
    if branches:
        templates = with_branches(templates)
    if folder.exists() and not folder.is_dir():
        raise OutputError(f"{folder} is not a folder: choose another DIR.")
    # By stem, so that the sample's sales.csv is never put beside someone's Sales.xlsx.
    stems = {Path(name).stem for name in templates}
    if taken := sorted(path.name for path in folder.glob("*") if path.is_file() and path.stem.lower() in stems):
        raise OutputError(f"{folder} already has {', '.join(taken)}. Nothing was written: choose another DIR.")
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in sorted(templates.items()):
        (folder / name).write_bytes(content)
        print(folder / name)
    print(f"\nThe rows are synthetic: replace them with your own, then `jrp run {shlex.quote(str(folder))}`.")
