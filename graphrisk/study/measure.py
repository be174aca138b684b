"""The total alone, for callers who ask many times."""

import warnings
from typing import Any

from graphrisk.engines.base import Figures
from graphrisk.engines.exact import Exact
from graphrisk.errors import ModelWarning
from graphrisk.study.model import Model
from graphrisk.study.run import Source, as_study


def measure(source: Source, **settings: Any) -> Figures:
    """The exact expected loss, VaR and CVaR of the total, before insurance, and nothing else of what `run` computes.

    Figures hold no warnings, so each is raised as a `ModelWarning`.
    """
    model = Model(as_study(source, **settings))
    engine = Exact(model.portfolio, model.settings.tolerance)
    figures = engine.total(model.settings.levels)
    for text in dict.fromkeys(model.warnings + engine.warnings):
        warnings.warn(text, ModelWarning, stacklevel=2)
    return figures
