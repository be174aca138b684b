"""Rendering a page."""

from functools import cache
from typing import Any

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from selfassessment.forms import due_text
from selfassessment.web.guard import ledger_of, seal
from selfassessment.wording import fill


@cache
def _environment() -> Environment:
    return Environment(loader=PackageLoader("selfassessment.web"), autoescape=True, undefined=StrictUndefined)


def render(request: Request, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    """All links are relative, so the pages work under any prefix that a proxy gives them."""
    ledger, token = ledger_of(request), request.path_params.get("token", "")
    root = "../" * (request.url.path.count("/") - 1) or "./"
    common = {"words": ledger.setting.wording, "fill": fill, "root": root, "token": token, "seal": seal(token)}
    common |= {"campaign": ledger.name, "currency": ledger.setting.currency, "due": due_text(ledger)}
    return HTMLResponse(_environment().get_template(template).render(common | values), status)
