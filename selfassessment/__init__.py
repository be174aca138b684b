"""Self-assessment campaigns, from the first form to the assessments table."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from selfassessment.campaign import Campaign, open_campaign

__all__ = ["Campaign", "open_campaign"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, because every start of the graphrisk command imports this package.
    if name in __all__:
        return getattr(import_module("selfassessment.campaign"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
