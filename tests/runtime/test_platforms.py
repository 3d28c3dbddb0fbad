"""What differs on Windows, on machines that Ray has no wheel for, and between Ray's versions. All of it is mocked."""

import socket
import subprocess
import sys
import threading
import tomllib

import pytest
from packaging.requirements import Requirement

from hotroll.cli import main
from hotroll.model.wording import shell_word
from hotroll.runtime import helper
from hotroll.runtime.ray import internals, session
from hotroll.runtime.ray.address import knock
from tests.runtime.support import ROOT

DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
NEEDS = {need.name: need for need in map(Requirement, DEPENDENCIES)}


@pytest.mark.parametrize(
    ("system", "machine", "python", "has_wheel"),
    [
        ("linux", "x86_64", "3.11", True),
        ("linux", "aarch64", "3.14", True),
        ("darwin", "arm64", "3.13", True),
        ("win32", "AMD64", "3.12", True),
        ("darwin", "x86_64", "3.12", False),
        ("win32", "ARM64", "3.12", False),
        ("linux", "ppc64le", "3.12", False),
        ("linux", "x86_64", "3.15", False),
    ],
)
def test_ray_is_asked_for_only_where_it_has_a_wheel(system, machine, python, has_wheel):
    place = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    assert NEEDS["ray"].marker.evaluate(place) == has_wheel


def test_the_versions_of_ray_that_install_are_those_that_are_started():
    versions = [f"2.{minor}.{patch}" for minor in range(40, 80) for patch in (0, 3)]
    assert list(NEEDS["ray"].specifier.filter(versions)) == list(filter(internals.is_supported, versions))
    assert "1.0" not in NEEDS["numba"].specifier


def test_rays_private_names_stay_in_one_module():
    private = ("ray._private", "ray._raylet", "ray._common", "ray.autoscaler", "ray.util.client")
    users = [
        path.name for path in (ROOT / "hotroll").rglob("*.py") if any(n in path.read_text("utf-8") for n in private)
    ]
    assert users == ["internals.py"]


def test_private_names_that_have_gone_are_done_without(monkeypatch):
    for name in (
        "_raylet",
        "_private.node",
        "_private.services",
        "_private.worker",
        "_private.ray_constants",
        "autoscaler.v2.sdk",
    ):
        monkeypatch.setitem(sys.modules, f"ray.{name}", None)
    internals.reload_authentication()
    with internals.starting_privately(), internals.joining(), internals.quiet_about_lost_workers():
        assert internals.autoscaler_status() is None


@pytest.mark.parametrize(
    ("ray", "python", "remedy"),
    [
        ("2.55.1", "3.12.3", "run: pip install ray==2.55.1"),
        ("2.61.0", "3.11.9", "under Python 3.11.9, and then run there: pip install ray==2.61.0"),
        ("2.9.3", "3.12.3", 'on every node: pip install "ray[default]==2.61.0"'),
    ],
)
def test_a_version_mismatch_has_a_remedy_that_can_work(ray, python, remedy):
    message = session._mismatch("head:6379", ray, python, "2.61.0", "3.12.3")
    assert f"has Ray {ray} on Python {python}, and this machine has Ray 2.61.0 on Python 3.12.3" in message
    assert message.endswith(remedy)


def test_an_address_is_tested_without_flags_that_windows_refuses(monkeypatch):
    """The answer comes a byte at a time, too."""

    def refusing_flags(name):
        def receive(self, first, *more):
            if more:
                raise OSError(10045, "The attempted operation is not supported for the type of object referenced")
            return getattr(super(socket.socket, self), name)(*((first, 1) if name == "recv_into" else (1,)))

        return receive

    def answer():
        with server.accept()[0] as connection:
            connection.sendall(b"\0\0\0\4")
            heard.append(connection.makefile("rb").read(3))
            knocked.wait()

    for name in ("recv", "recv_into"):
        monkeypatch.setattr(socket.socket, name, refusing_flags(name))
    heard, knocked = [], threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as server:
        listener = threading.Thread(target=answer, daemon=True)
        listener.start()
        knock(f"127.0.0.1:{server.getsockname()[1]}")
        knocked.set()
        listener.join()
    assert heard == [b"PRI"]


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"C:\plans\板坯-1.csv", r"C:\plans\板坯-1.csv"),
        (r"C:\My plans\slabs.csv", r'"C:\My plans\slabs.csv"'),
        ("R&D(1).csv", '"R&D(1).csv"'),
        ("it's", '"it\'s"'),
        ('width_mm=Width (")', '"width_mm=Width ("")"'),
        ("My plans\\", r'"My plans\\"'),
        ("", '""'),
    ],
)
def test_windows_gets_its_own_quoting(monkeypatch, word, typed):
    monkeypatch.setattr(sys, "platform", "win32")
    assert shell_word(word) == typed


def test_suggested_commands_use_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("hotroll.model.wording.sys", type("sys", (), {"platform": "win32"}))
    (tmp_path / "two.csv").write_text("id,Width 1,Width 2,thickness,hardness,length\nA,1200,1250,4,2,600\n")
    assert main(["generate", "--slabs", "30", "--out", "my pool"]) == main(["init", "my pool/slabs.csv"]) == 0
    assert capsys.readouterr().out.count('hotroll solve "my pool') == 2
    assert main(["init", "two.csv", "--out", "-"]) == 2
    assert '--column "width_mm=' in capsys.readouterr().err


def test_on_windows_a_helper_is_kept_from_ctrl_c_without_signal_masks(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.delattr("signal.pthread_sigmask", raising=False)
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(subprocess, "CREATE_NO_WINDOW", 0x8000000, raising=False)
    with helper._sheltered() as options:
        assert options == {"creationflags": 0x8000200}
