"""The application, and running it."""

import ipaddress
import socket
import sys
from collections.abc import Awaitable, Callable

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from graphrisk.errors import InputError, refusal
from selfassessment.store.ledger import Ledger
from selfassessment.web import assessor, coordinator
from selfassessment.web.guard import HEADERS, NO_SUCH_PAGE
from selfassessment.web.pages import render


def application(ledger: Ledger) -> FastAPI:
    """The pages of one campaign."""
    app = FastAPI(openapi_url=None, docs_url=None, redoc_url=None)
    app.state.ledger = ledger
    app.include_router(assessor.router)
    app.include_router(coordinator.router)
    app.mount("/static", StaticFiles(packages=[("selfassessment.web", "static")]))

    @app.middleware("http")
    async def with_headers(request: Request, respond: Callable[[Request], Awaitable[Response]]) -> Response:
        response = await respond(request)
        response.headers.update(HEADERS)
        return response

    @app.exception_handler(HTTPException)
    def refused(request: Request, error: HTTPException) -> Response:
        message = NO_SUCH_PAGE if error.status_code == 404 else error.detail
        return render(request, "message.html", error.status_code, message=message)

    @app.exception_handler(InputError)
    def failed(request: Request, error: InputError) -> Response:
        print(error, file=sys.stderr)  # It names the store, which is the coordinator's business.
        message = "That could not be saved. Go back, which keeps what you typed, and tell the coordinator."
        return render(request, "message.html", 503, message=message)

    return app


def serve(ledger: Ledger, host: str, port: int) -> None:
    """Run until Ctrl-C. The coordinator gets a new link, and the earlier ones end."""
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=512
        )
    except (OSError, OverflowError) as error:
        raise refusal(f"cannot listen on {host}, port {port}: {error}.", "Choose another --port or --host.") from None
    with listener:
        address, port = listener.getsockname()[:2]
        ledger.revoke(None)
        (token,) = ledger.new_links([None])
        if not ipaddress.ip_address(address).is_loopback:
            print("Warning: links and answers travel unencrypted. Put a proxy with TLS in front.", file=sys.stderr)
        shown = f"[{host}]" if ":" in host else host
        print(f"Your page as coordinator: http://{shown}:{port}/review/{token}\nCtrl-C stops the server.", flush=True)
        # An access log would hold everyone's secret links.
        config = uvicorn.Config(application(ledger), access_log=False, log_level="warning", server_header=False)
        uvicorn.Server(config).run([listener])
