"""Who may use the board, and where it may read and write."""

import signal
import socket
import subprocess
import sys

import pytest

import hotroll
from hotroll.board import opened, opening, server
from tests.board.support import Client, RefusalError, serving

ROUTES = {"/": None, "/board.js": None, "/plotly.js": None, "/workbook": None, "/report": None}
ROUTES |= {"/upload": b"x", "/nowhere": None} | {f"/api/{name}": "{}" for name in server.QUESTIONS | server.CHANGES}


def test_only_its_own_page_with_the_token_is_answered(board):
    own = f"127.0.0.1:{board.port}"
    for path, body in ROUTES.items():
        for token in (None, "", board.token[:-1], "é"):
            assert board.send(path, body, token=token).status == 403, path
        for origin in ("http://other.invalid", "null", f"https://{own}", f"http://127.0.0.1:{board.port + 1}"):
            assert board.send(path, body, {"Origin": origin}).status == 403, path
        for host in (f"other.invalid:{board.port}", "127.0.0.1"):
            assert board.send(path, body, {"Host": host, "Origin": f"http://{host}"}).status == 403, path
    for host in (own, f"localhost:{board.port}"):
        answer = board.send("/", None, {"Host": host, "Origin": f"http://{host}"})
        assert answer.status == 200
        assert answer.getheader("content-security-policy").startswith("default-src 'none'; script-src 'self';")
        assert answer.getheader("set-cookie") is answer.getheader("access-control-allow-origin") is None


def test_uploads_are_capped_whether_or_not_they_state_a_length(board, monkeypatch):
    assert board.send("/upload", b"", {"Content-Length": str(opening.MAX_FILE + 1)}, name="a.csv").status == 413
    monkeypatch.setattr(opening, "MAX_FILE", 100)
    assert board.send("/upload", iter([b"x" * 101]), name="a.csv").status == 413
    with pytest.raises(RefusalError, match="too_large"):
        board.change("open", name="slabs.csv")
    assert board.state["name"] is None


def test_it_reads_and_writes_only_under_its_folder(board, folder):
    outside = folder.parent / "outside.csv"
    outside.write_bytes((folder / "slabs.csv").read_bytes())
    (folder / "link.csv").symlink_to(outside)
    assert {each["name"] for each in board.ask("files")} == {"slabs.csv", "known_plan.csv", "rules.toml", "known"}
    for name in ("../outside.csv", str(outside), "link.csv", ".board/board.json"):
        with pytest.raises(RefusalError, match="no_such_file"):
            board.change("open", name=name)
    board.change("open", name="known")
    (folder / "known" / "plan.csv").unlink()
    (folder / "known" / "plan.csv").symlink_to(outside)
    with pytest.raises(RefusalError, match=r"plan\.csv is a link"):
        board.change("open", name="known")
    for name in ("../a.csv", str(folder.parent / "a.csv"), "..\\a.csv", "..", ".board", "", "nul.csv", "a\0.csv"):
        with pytest.raises(RefusalError, match="bad_name"):
            board.upload(name, b"x")
        with pytest.raises(RefusalError, match="bad_name"):
            board.change("save", name=name)
    assert {path.name for path in folder.parent.iterdir()} == {"mill", "outside.csv"}


def test_a_malformed_request_is_refused_and_changes_nothing(board):
    state = board.change("open", name="known")
    for body in ("", "[]", '{"unit": NaN}', '{"language": "\\ud800"}', '{"language": "fr"}', '{"other": 1}'):
        assert board.send("/api/language", body).status == 400
    for given in ({}, {"slabs": "a", "unit": 1}, {"slabs": [1], "unit": 1}, {"slabs": ["a"], "unit": True}):
        with pytest.raises(RefusalError, match="bad_request"):
            board.change("move", **given)
    with pytest.raises(RefusalError, match="has no slab a"):
        board.change("move", slabs=["a"], unit=1)
    assert board.send("/api/close", "{}").status == 404
    assert board.state == state


def test_it_listens_on_loopback_and_a_folder_has_one_board(tmp_path):
    with opened(tmp_path, 0) as first:
        assert first.listener.getsockname()[0] == "127.0.0.1"
        with pytest.raises(hotroll.InputError, match="another board has it open"), opened(tmp_path, 0):
            pass
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(hotroll.InputError, match=f"`port` {port} is in use"), opened(tmp_path, port):
            pass
    with serving(tmp_path) as second:
        assert second.token not in first.address


@pytest.mark.skipif(sys.platform == "win32", reason="sends Ctrl-C as a signal")
def test_the_command_prints_its_address_and_ends_quietly(tmp_path):
    command = [sys.executable, "-m", "hotroll", "board", tmp_path / "new", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert Client(server.stdout.readline().strip()).state["folder"] == "new"
        finally:
            server.send_signal(signal.SIGINT)
        assert "Traceback" not in server.stderr.read()
    assert server.returncode == 0
