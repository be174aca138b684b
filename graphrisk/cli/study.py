"""Commands that start, check and run a study."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from graphrisk.cli.options import Json, Out, Seed, StudyPath
from graphrisk.cli.terminal import deliver, say, warn
from graphrisk.formatting import counted


def demo(
    folder: Annotated[Path, Argument(metavar="[DIR]", help="Where to write the example.")] = Path("graphrisk-demo"),
    as_json: Json = False,
) -> None:
    """Write the example study, run it, and say where its report is."""
    from graphrisk.study.scaffold import write_demo

    write_demo(folder)
    run(folder, folder / "results", as_json=as_json)


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="The new study's folder.")],
    workflow: Annotated[
        list[str] | None, Option(metavar="NAME", help="A library workflow to start from, or `all`. May be repeated.")
    ] = None,
) -> None:
    """Start a study from commented templates and library workflows."""
    from graphrisk.study.scaffold import write_starter

    for path in write_starter(folder, workflow):
        print(f"Wrote {path}")
    print(f'\nThe figures in these files are made up. Put in your own, then:\n  graphrisk check "{folder}"')
    print(f'  graphrisk run "{folder}"')


def check(path: StudyPath, as_json: Json = False) -> None:
    """List every problem in a study's files."""
    from graphrisk.study.capital import Capital
    from graphrisk.study.load import load_study
    from graphrisk.study.model import Model
    from graphrisk.study.what_ifs import WhatIfs

    model = Model(load_study(path))
    Capital(model)
    WhatIfs(model)
    study = model.study
    counts = {
        "workflows": len(study.flows),
        "assessments": len(study.assessments),
        "losses": len(study.history.losses) if study.history else 0,
        "cells": len(model.portfolio.cells),
    }
    if as_json:
        print(json.dumps(counts | {"warnings": model.warnings}, indent=1))
    else:
        parts = ", ".join(map(counted, counts.values(), ("workflow", "assessment", "loss", "cell")))
        say(f'No problems: {parts}. Next: graphrisk run "{path}"')
    warn(model.warnings)


def run(
    path: StudyPath,
    out: Out = None,
    engine: Annotated[
        str,
        Option(metavar="both|exact|simulate|panjer", help="With both, figures are exact and a simulation checks them."),
    ] = "both",
    years: Annotated[int | None, Option(metavar="N", help="Years to simulate.")] = None,
    seed: Seed = None,
    as_json: Json = False,
) -> None:
    """Compute a study, and write its report to `results` beside it."""
    from graphrisk.study.load import load_study
    from graphrisk.study.run import run as run_study
    from graphrisk.tables.summary import sentences

    study = load_study(path)
    results = run_study(study, engine=engine, years=years, seed=seed)
    lines = [results["name"], "", *(f"{heading}: {text}" for heading, text in sentences(results))]
    deliver(results, as_json, out or (None if as_json else study.folder / "results"), ["total"], lines)


COMMANDS: dict[str, Any] = {"demo": demo, "init": init, "check": check, "run": run}
