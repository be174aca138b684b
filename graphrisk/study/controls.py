"""Valuing a study's controls on their own."""

from typing import Any

from graphrisk.engines.exact import Exact
from graphrisk.study.model import Model
from graphrisk.study.results import FORMAT
from graphrisk.study.run import Source, as_study
from graphrisk.study.snapshot import snapshot
from graphrisk.study.what_ifs import WhatIfs
from graphrisk.tables.outcome import Outcome
from graphrisk.tables.what_ifs import CONTROLS


class ControlValues(Outcome):
    """All that ``graphrisk controls --json`` prints."""

    kind = "controls"
    makers = CONTROLS


def value_controls(source: Source, **settings: Any) -> ControlValues:
    """What each control saves, and the best set of improvements. `settings` are keys of a study file."""
    model = Model(as_study(source, **settings))
    engine, found = Exact(model.portfolio, model.settings.tolerance), WhatIfs(model).controls()
    if not found["controls"]:
        model.warnings.append("No workflow of this study has a node with `kind: control`.")
    data = {
        "format": FORMAT,
        **model.settings.model_dump(include={"name", "currency", "unit", "levels"}),
        "total": engine.total(model.settings.levels).to_dict(),
        **found,
        "cells": {id: cell for id, cell in snapshot(model)["cells"].items() if cell["node"]},
        "workflows": {
            id: {"name": workflow.name, "nodes": {node: {"name": workflow.label(node)} for node in workflow.nodes}}
            for id, workflow in model.study.workflows.items()
        },
        "warnings": list(dict.fromkeys(model.warnings + engine.warnings)),
    }
    return ControlValues(data, model.study.inputs)
