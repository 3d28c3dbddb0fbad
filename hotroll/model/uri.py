"""URIs as they may be shown or stored: without their user info, and with the values of their query masked."""

import re
from urllib.parse import quote, unquote

MASK = "***"

# Any other parameter may be a secret, whatever it is called.
_HARMLESS = re.compile(r"(region|scheme)=[\w-]*|endpoint_override=[\w.:/-]*")
# pathlib turns the two slashes into one, or on Windows into a backslash.
_SCHEME = r"[A-Za-z][A-Za-z0-9+.-]+:(?://|/|\\)"
_URI_IN_TEXT = re.compile(rf"(?<![A-Za-z0-9+.-])({_SCHEME}\S+?)(?=['\")]?[:;,.]?(?:\s|$))")
_QUERY = re.compile(r"\?[\w.-]+=")
_HOST_AND_PORT = re.compile(r"(hdfs|viewfs|https?|ray)://[\w.-]+:\d+(/|$)", re.IGNORECASE)


def masked(location: str) -> str:
    """A URI without its secrets. A local path stays as it is."""
    return _taken_apart(location)[0] if "://" in location else location


def masked_in(text: str, uri: str = "") -> str:
    """`text` with every URI in it masked, and also whatever it quotes of the secrets of `uri`."""
    if "://" in uri:
        shown, secrets = _taken_apart(uri)
        spellings = {spelt for secret in secrets for spelt in (secret, unquote(secret), quote(secret, safe=""))}
        around = text.split(uri)
        for secret in sorted(filter(None, spellings), key=len, reverse=True):
            around = [re.sub(rf"(?<![^\W_]){re.escape(secret)}(?![^\W_])", MASK, part) for part in around]
        text = shown.join(around)
    return _URI_IN_TEXT.sub(lambda found: _taken_apart(found[1])[0], text)


def _taken_apart(uri: str) -> tuple[str, list[str]]:
    """What may be shown, and the secrets."""
    scheme = re.search(_SCHEME, uri) or re.search("://", uri)
    assert scheme is not None
    rest = uri[scheme.end() :]
    user_info = rest[: _user_info_length(rest, has_port=bool(_HOST_AND_PORT.match(uri)))]
    place, mark, query = rest.removeprefix(user_info).partition("?")
    # A parser may end the user info at any of these, and then quote a piece of it.
    secrets = [*user_info[:-1].split(":", 1), *re.split(r"[:/?#@]", user_info)]
    parameters = []
    for parameter in query.split("&"):
        name, equals, value = parameter.partition("=")
        if not parameter or _HARMLESS.fullmatch(parameter):
            parameters.append(parameter)
        else:
            secrets.append(value if equals else name)
            parameters.append(f"{name}={MASK}" if equals else MASK)
    return uri[: scheme.end()] + place + mark + "&".join(parameters), secrets


def _user_info_length(rest: str, has_port: bool) -> int:
    """With its @. People paste passwords unescaped, so one may hold a slash, a question mark or another @."""
    authority = re.split(r"[/?\\]", rest, maxsplit=1)[0]
    if ":" not in authority or has_port:
        return authority.rfind("@") + 1
    before_query = _QUERY.split(rest, maxsplit=1)[0]
    return (before_query if "@" in before_query else rest).rfind("@") + 1
