"""Checking a study without computing it."""

from typing import Any

from graphrisk.study.capital import Capital
from graphrisk.study.model import Model
from graphrisk.study.run import Source, as_study
from graphrisk.study.what_ifs import WhatIfs


def check(source: Source, **settings: Any) -> dict[str, Any]:
    """Raise an InputError with the study's problems. If it has none, count what it holds, and give its warnings."""
    study = as_study(source, **settings)
    model = Model(study)
    Capital(model)
    WhatIfs(model)
    return {
        "workflows": len(study.flows),
        "assessments": len(study.assessments),
        "losses": len(study.history.losses) if study.history else 0,
        "cells": len(model.portfolio.cells),
        "warnings": model.warnings,
    }
