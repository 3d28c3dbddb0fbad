"""A board on a loopback port of its own, and a client that calls it as its page does."""

import json
import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import parse_qs, urlencode, urlsplit

from hotroll.board import opened


class RefusalError(Exception):
    pass


class Client:
    def __init__(self, address):
        parts = urlsplit(address)
        self.address, self.port, self.token = address, parts.port, parse_qs(parts.query)["token"][0]

    def send(self, path, body=None, headers=(), **query):
        query = {name: value for name, value in ({"token": self.token} | query).items() if value is not None}
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request("GET" if body is None else "POST", f"{path}?{urlencode(query)}", body, dict(headers))
            response = connection.getresponse()
            response.data = response.read()
            return response

    def ask(self, call, /, **given):
        return _answer(self.send(f"/api/{call}", json.dumps(given)))

    def change(self, call, /, **given):
        return self.ask(call, revision=self.state["revision"], **given)

    def upload(self, name, data, **query):
        return _answer(self.send("/upload", data, name=name, revision=self.state["revision"], **query))

    @property
    def state(self):
        return self.ask("state")

    @property
    def units(self):
        ids = self.ask("slabs")["columns"]["slab_id"]
        return [[ids[member] for member in unit["members"]] for unit in self.state["plan"]["units"]]


def _answer(response):
    value = json.loads(response.data)
    if response.status != 200:
        raise RefusalError(value["code"], *value["facts"])
    return value


@contextmanager
def serving(folder):
    with opened(folder, 0) as board:
        thread = threading.Thread(target=board.run)
        thread.start()
        try:
            yield Client(board.address)
        finally:
            board.server.should_exit = board.server.force_exit = True
            thread.join()
