"""Commands that start, check and run a study."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from graphrisk.cli.options import Json, Out, Scheduler, Seed, StudyPath
from graphrisk.cli.terminal import deliver, say, warn
from graphrisk.formatting import counted
from graphrisk.parallel import on_cluster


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
    from graphrisk.study.scaffold import init_study

    for path in init_study(folder, workflow):
        print(f"Wrote {path}")
    print(f'\nThe figures in these files are made up. Put in your own, then:\n  graphrisk check "{folder}"')
    print(f'  graphrisk run "{folder}"')


def check(path: StudyPath, as_json: Json = False) -> None:
    """List every problem in a study's files."""
    from graphrisk.study.check import check as check_study

    found = check_study(path)
    if as_json:
        print(json.dumps(found, indent=1))
    else:
        parts = ", ".join(map(counted, found.values(), ("workflow", "assessment", "loss", "cell")))
        say(f'No problems: {parts}. Next: graphrisk run "{path}"')
    warn(found["warnings"])


def run(
    path: StudyPath,
    out: Out = None,
    engine: Annotated[
        str,
        Option(metavar="both|exact|simulate|panjer", help="With both, figures are exact and a simulation checks them."),
    ] = "both",
    years: Annotated[int | None, Option(metavar="N", help="Years to simulate.")] = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Compute a study, and write its report to `results` beside it."""
    from graphrisk.study.load import load_study
    from graphrisk.study.run import run as run_study
    from graphrisk.tables.summary import sentences

    study = load_study(path)
    with on_cluster(scheduler):
        results = run_study(study, engine=engine, years=years, seed=seed)
    lines = [results["name"], "", *(f"{heading}: {text}" for heading, text in sentences(results))]
    deliver(results, as_json, out or (None if as_json else study.folder / "results"), ["total"], lines)


def schema(kind: Annotated[str, Argument(metavar="study|workflow")]) -> None:
    """Print the JSON Schema of study or workflow files, for editors."""
    from graphrisk.study.json_schema import json_schema

    print(json_schema(kind), end="")


COMMANDS: dict[str, Any] = {"demo": demo, "init": init, "check": check, "run": run, "schema": schema}
