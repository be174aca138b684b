"""Commands on one workflow."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from graphrisk.cli.options import Json, Out, Scheduler, Seed
from graphrisk.cli.terminal import deliver, show, warn
from graphrisk.formatting import jsonable
from graphrisk.parallel import on_cluster

WorkflowPath = Annotated[Path, Argument(metavar="WORKFLOW", help="A workflow file.")]
InStudy = Annotated[
    Path | None,
    Option("--study", metavar="STUDY", help="The study whose factors, classes and severity the workflow uses."),
]


def flow(
    path: WorkflowPath,
    draw: Annotated[Path | None, Option(metavar="FILE", help="Draw it as .svg, .png, .pdf or .dot.")] = None,
    study: InStudy = None,
    as_json: Json = False,
) -> None:
    """Show the visits, escapes and loss rates of one workflow."""
    from graphrisk.study.workflows import load_workflow
    from graphrisk.tables import evidence
    from graphrisk.workflow.flow import solve_flow

    workflow = load_workflow(path, study=study)
    found = jsonable(solve_flow(workflow).to_dict())
    if draw:
        from graphrisk.report.output import draw_workflow

        draw_workflow(workflow, draw)
    if as_json:
        print(json.dumps(found, indent=1))
    else:
        show(evidence.flow(found))
        if draw:
            print(f"\nDiagram: {draw}")
    warn(found["warnings"])


def operate(
    path: WorkflowPath,
    years: Annotated[int | None, Option(metavar="N", help="Years to simulate; by default 5.")] = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
    study: InStudy = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Simulate one workflow's queues, deadlines and outages.

    It shows waits, utilisation, late cases and losses. With --out, it writes a report too.
    """
    from graphrisk.study.operate import operate as simulate

    with on_cluster(scheduler):
        found = simulate(path, years=years, seed=seed, study=study)
    deliver(found, as_json, out, ["year", "resources", "waits", "losses", "outages", "remedies"])


COMMANDS: dict[str, Any] = {"flow": flow, "operate": operate}
