"""Running one workflow case by case."""

import os
from pathlib import Path
from typing import Annotated

from pydantic import Field

from graphrisk.calibration.normalised import DEFAULT_SHAPE
from graphrisk.engines.simulation import DEFAULT_SEED
from graphrisk.formatting import listed
from graphrisk.operations.outages import outages_of
from graphrisk.operations.years import simulate_years
from graphrisk.reading.schema import Count, Section, checked
from graphrisk.study.load import Study, as_draft
from graphrisk.study.model import Model
from graphrisk.study.results import FORMAT
from graphrisk.tables.operations import TABLES
from graphrisk.tables.outcome import Outcome
from graphrisk.taxonomy import DEFAULT_TAXONOMY
from graphrisk.workflow.flow import solve_flow
from graphrisk.workflow.load import read_workflow
from graphrisk.workflow.model import Workflow


class Operations(Outcome):
    """All that ``graphrisk operate --json`` prints. Counts and amounts are for one year."""

    kind = "operate"
    makers = TABLES


class _Options(Section):
    years: Annotated[Count, Field(ge=1, le=100_000)] = 5
    seed: Count = DEFAULT_SEED


def operate(
    workflow: Workflow | str | os.PathLike[str],
    *,
    years: int | None = None,
    seed: int | None = None,
    study: Study | str | os.PathLike[str] | None = None,
) -> Operations:
    """Simulate `years` years, by default 5. A `study` lends its factors, classes, currency and calibrated severity."""
    options = checked(_Options, years=years, seed=seed)
    context = None if study is None else as_draft(study)
    if not isinstance(workflow, Workflow):
        workflow = read_workflow(workflow, context.taxonomy if context else DEFAULT_TAXONOMY)
    flow, warnings = solve_flow(workflow), workflow.doubts()
    found = simulate_years(flow, Model(context).normalised if context else DEFAULT_SHAPE, options.years, options.seed)
    for id, node in workflow.nodes.items():
        found["nodes"][id] |= {"name": workflow.label(id), "resource": node.resource}
    for id, resource in workflow.resources.items():
        found["resources"][id] |= {"name": resource.name or id, "capacity": resource.capacity}
    risks = {f'"{id}.{risk.factor}"': risk for id, node in workflow.nodes.items() for risk in node.risks}
    if lacking := [
        id
        for id, r in risks.items()
        if (r.per_visit is None and not r.frequency) or not (r.max_loss or r.severity or r.outage)
    ]:
        warnings.append(f"The risks {listed(lacking)} lack a frequency or an amount, and add nothing to the losses.")
    if not context and any(risk.max_loss for risk in risks.values()):
        warnings.append("Amounts of risks with a max_loss rest on a default shape. Pass --study for a calibrated one.")
    if options.years < 2:
        warnings.append("One year gives no intervals. Simulate at least two.")
    if risks:
        warnings.append(
            "A few years rarely hold a rare loss, so their mean loss is rough. `graphrisk run` gives it exactly."
        )
    about = context.settings.model_dump(include={"currency", "unit"}) if context else {}
    data = {"format": FORMAT, "id": workflow.id, "name": workflow.name or workflow.id, **about, **options.model_dump()}
    data |= {"deadline_minutes": workflow.deadline and workflow.deadline.minutes, **found, **outages_of(flow)}
    inputs = [Path(file)] if (file := workflow.place().file) else []
    return Operations(data | {"warnings": warnings}, [*inputs, *(context.inputs if context else ())])
