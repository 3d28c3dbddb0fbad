"""Who may use the board: only its own page, on this machine, with the token that was printed."""

import secrets

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"

_ON_EVERY_ANSWER = {
    # Charts set styles on their elements, so those alone may be inline.
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "connect-src 'self'; img-src data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}
_NO_TOKEN = (
    "Open the whole address that `hotroll board` printed; it changes at each start.\n"
    "请打开 `hotroll board` 显示的完整地址；每次启动后地址都会改变。"
)


class Guard:
    """The token is never put in a cookie, which a browser would send to every other port of this machine too."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {name if port == 80 else f"{name}:{port}" for name in (HOST, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _ON_EVERY_ANSWER.items():
                    headers.setdefault(name, value)
            await send(message)

        objection = self._objection(scope)
        await (PlainTextResponse(objection, 403) if objection else self._app)(scope, receive, send_guarded)

    def _objection(self, scope: Scope) -> str:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if host not in self._hosts:  # another site's name may have been made to lead here
            return f"The board answers only to {HOST} and localhost."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return "The board answers only its own page."
        token = QueryParams(scope["query_string"]).get("token", "")
        return "" if secrets.compare_digest(token.encode(errors="replace"), self._token) else _NO_TOKEN
