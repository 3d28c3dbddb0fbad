"""The page, and the routes by which it calls the functions of this package."""

import inspect
import json
import logging
import re
from collections.abc import Awaitable, Callable
from importlib.resources import files
from string import Template
from types import UnionType
from typing import Any, get_args, get_origin
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from hotroll import HotrollError
from hotroll.board import editing, opening, rules, saving, solving
from hotroll.board.desk import Desk
from hotroll.board.errors import RefusedError
from hotroll.board.guard import Guard

log = logging.getLogger(__name__)

MAX_MESSAGE = 4 * 2**20

_CHARTS = ("common", "coffins", "timeline")  # of the report's assets
_SCRIPTS = (
    "words",
    "base",
    "opening",
    "columns",
    "rules",
    "overview",
    "panes",
    "side",
    "moves",
    "drag",
    "keys",
    "main",
)
# The report is one file with its scripts inline. In a sandbox it is a stranger to the board.
_REPORT_POLICY = (
    "sandbox allow-scripts allow-downloads allow-modals; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data: blob:"
)
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Call = Callable[..., Any]
Endpoint = Callable[[Request], Awaitable[Response]]

# These leave the plan as it is, and answer with their own result.
QUESTIONS: dict[str, Call] = {
    "state": Desk.state,
    "slabs": Desk.slabs,
    "charts": Desk.charts,
    "language": Desk.speak,
    "files": opening.files,
    "columns": opening.columns,
    "rules": rules.view,
    "printable": saving.printable,
    "preview": editing.preview,
    "places": editing.places,
    "progress": solving.progress,
    "stop": solving.stop,
}
# These must name the revision that the planner saw, and answer with the new state.
CHANGES: dict[str, Call] = {
    "open": opening.open_named,
    "set_columns": opening.set_columns,
    "set_format": opening.set_format,
    "set_rules": rules.set_text,
    "set_field": rules.set_field,
    "set_warm_up": rules.set_warm_up,
    "fit_rules": opening.fit_rules,
    "revert_rules": rules.revert,
    "move": editing.move,
    "move_unit": editing.move_unit,
    "lock_slabs": editing.lock_slabs,
    "lock_unit": editing.lock_unit,
    "keep": editing.keep,
    "undo": Desk.undo,
    "redo": Desk.redo,
    "solve": solving.start,
    "choose_printed": saving.choose_printed,
    "save": saving.save,
}


def application(desk: Desk, token: str, port: int) -> ASGIApp:
    page = Template(_asset("board.html")).substitute(token=token, style=_asset("board.css"))
    charts = "".join(_asset(f"{name}.js", "io/report") for name in _CHARTS)
    own = "".join(_asset(f"{name}.js") for name in _SCRIPTS)
    script = f"{charts}\n{{\n{own}}}\n"  # the block keeps the board's names apart from the charts'

    def ask(function: Call, **given: Any) -> Any:
        with desk.lock:
            return function(desk, **given)

    def change(function: Call, revision: object, **given: Any) -> Any:
        with desk.changing(revision):
            function(desk, **given)
            return desk.state()

    def fetch(revision: object, file: str, language: str) -> tuple[str, bytes]:
        with desk.changing(revision):  # a document must be of the plan that the planner sees
            return saving.document(desk, file, language)

    async def call(request: Request) -> Response:
        name, given = request.path_params["name"], _json_object(await _body(request, MAX_MESSAGE))
        if name in QUESTIONS:
            return _json(await run_in_threadpool(ask, QUESTIONS[name], **_suited(QUESTIONS[name], given)))
        if name not in CHANGES:
            raise RefusedError("bad_request", name, status=404)
        revision = given.pop("revision", None)
        return _json(await run_in_threadpool(change, CHANGES[name], revision, **_suited(CHANGES[name], given)))

    async def upload(request: Request) -> Response:
        query, data = request.query_params, await _body(request, opening.MAX_FILE)
        if (keep := query.get("keep_slabs")) is not None and not re.fullmatch("[0-9]{1,9}", keep):
            raise RefusedError("bad_request", "keep_slabs")
        given = {"name": query.get("name", ""), "data": data, "keep_slabs": None if keep is None else int(keep)}
        return _json(await run_in_threadpool(change, opening.open_uploaded, query.get("revision"), **given))

    async def document(request: Request, file: str) -> tuple[str, bytes]:
        query = request.query_params
        return await run_in_threadpool(fetch, query.get("revision"), file, query.get("language", "en"))

    async def workbook(request: Request) -> Response:
        name, data = await document(request, "plan.xlsx")
        disposition = f"attachment; filename*=utf-8''{quote(name, safe='', errors='replace')}"
        return Response(data, media_type=_XLSX, headers={"content-disposition": disposition})

    async def report(request: Request) -> Response:
        _, html = await document(request, "report.html")
        return HTMLResponse(html, headers={"content-security-policy": _REPORT_POLICY})

    routes = [
        Route("/", lambda _: HTMLResponse(page)),
        Route("/board.js", lambda _: Response(script, media_type="text/javascript")),
        Route("/plotly.js", lambda _: Response(_plotly(), media_type="text/javascript")),
        Route("/workbook", _explaining(workbook, desk)),
        Route("/report", _explaining(report, desk)),
        Route("/upload", _explaining(upload, desk), methods=["POST"]),
        Route("/api/{name}", _explaining(call, desk), methods=["POST"]),
    ]
    return Guard(Starlette(routes=routes), token, port)


def _explaining(endpoint: Endpoint, desk: Desk) -> Endpoint:
    async def explained(request: Request) -> Response:
        try:
            return await endpoint(request)
        except RefusedError as error:
            return _json({"code": error.code, "facts": error.facts}, error.status)
        except (HotrollError, OSError) as error:
            return _json({"code": "plain", "facts": [desk.plainly(str(error))]}, 400)
        except ClientDisconnect:
            return Response(status_code=400)
        except Exception as error:
            log.warning("the board failed on %s; please report it", request.url.path, exc_info=True)
            return _json({"code": "fault", "facts": [f"{type(error).__name__}: {error}"]}, 500)

    return explained


async def _body(request: Request, most: int) -> bytes:
    too_large = RefusedError("too_large", most // 2**20, status=413)
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    data = bytearray()
    async for chunk in request.stream():  # it need not have stated a length
        data += chunk
        if len(data) > most:
            raise too_large
    return bytes(data)


def _json(value: Any, status: int = 200) -> Response:
    # In ASCII, since a file's name need not be valid Unicode.
    return Response(json.dumps(value, separators=(",", ":"), allow_nan=False), status, media_type="application/json")


def _json_object(data: bytes) -> dict[str, Any]:
    try:
        value = json.loads(data)
        json.dumps(value, ensure_ascii=False, allow_nan=False).encode()  # what is taken in must be fit to store
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise RefusedError("bad_request", "JSON")
    return value


def _suited(function: Call, given: dict[str, Any]) -> dict[str, Any]:
    """The arguments, if they are those that the function declares after the desk."""
    _, *parameters = inspect.signature(function).parameters.values()
    wrong = given.keys() - {each.name for each in parameters}
    wrong |= {each.name for each in parameters if not _is_a(given.get(each.name, each.default), each.annotation)}
    if wrong:
        raise RefusedError("bad_request", ", ".join(sorted(wrong)))
    return given


def _is_a(value: Any, kind: Any) -> bool:
    if isinstance(kind, UnionType):
        return any(_is_a(value, each) for each in get_args(kind))
    if get_origin(kind) is list:
        return isinstance(value, list) and all(_is_a(item, get_args(kind)[0]) for item in value)
    return type(value) in ((int, float) if kind is float else (get_origin(kind) or kind,))


def _plotly() -> bytes:
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()


def _asset(name: str, owner: str = "board") -> str:
    return (files("hotroll") / owner / "assets" / name).read_text(encoding="utf-8")
