"""Figures in words: as situations for assessors, and in brief for the coordinator."""

import re

from graphrisk.formatting import amount, number
from selfassessment.records import Figures, Setting
from selfassessment.wording import fill


def described(figures: Figures | None, setting: Setting) -> str:
    """In the campaign's wording. A rate is shown as the situation that holds it, where there is one."""
    if figures is None:
        return ""
    situations, rate = setting.wording["situations"], setting.rate(figures.frequency)
    fitting = (situations[name] for name, (low, high) in setting.classes.items() if low <= rate <= high)
    plain = fill(setting.wording["times_a_year"], rate=_trimmed(number(rate, 2)))
    return _with_amounts(situations.get(figures.frequency) or next(fitting, plain), figures, setting)


def in_brief(figures: Figures | None, setting: Setting) -> str:
    """With the name of the class, or the rate."""
    if figures is None:
        return ""
    often = figures.frequency
    if often not in setting.classes:
        often = f"{_trimmed(number(float(often), 2))} a year"
    return _with_amounts(often, figures, setting)


def money(value: float | None, currency: str = "") -> str:
    """Such as ``CHF 1.5m``."""
    return _trimmed(amount(value, currency))


def years_text(years: float) -> str:
    """Such as ``1 year`` or ``2.5 years``."""
    shown = f"{years:.3g}"
    return f"{shown} year{'' if shown == '1' else 's'}"


def _with_amounts(often: str, figures: Figures, setting: Setting) -> str:
    if not figures.max_loss:
        return often
    if not figures.min_loss:
        return f"{often}; ≤ {money(figures.max_loss, setting.currency)}"
    return f"{often}; {money(figures.min_loss, setting.currency)} – {money(figures.max_loss)}"


def _trimmed(text: str) -> str:
    return re.sub(r"\.0+(?!\d)|(\.\d*[1-9])0+(?!\d)", r"\1", text)
