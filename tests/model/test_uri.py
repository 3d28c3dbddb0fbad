import traceback

import pytest
from pyarrow import fs

import hotroll
from hotroll.cli import main
from hotroll.io import folder as folder_module
from hotroll.model.uri import masked, masked_in

SHOWN = {
    "mem://SECRETID:SECRET@bucket/run": "mem://bucket/run",
    "mem://SECRET@bucket/run": "mem://bucket/run",
    "mem://id:SECRET/SECRET+2@bucket/run": "mem://bucket/run",
    "mem://id:123/SECRET@bucket": "mem://bucket",
    "mem://id:SECRET@SECRET?SECRET#SECRET@bucket/run": "mem://bucket/run",
    "mem://id:SECRET?a=SECRET@bucket/run": "mem://bucket/run",
    "mem://bucket/run?sig=SECRET%2F1&region=eu-1&SECRET": "mem://bucket/run?sig=***&region=eu-1&***",
    "mem://id:SECRET@bucket/run?token=SECRET@SECRET": "mem://bucket/run?token=***",
    "mem://bucket?endpoint_override=me:SECRET@host": "mem://bucket?endpoint_override=***",
}


@pytest.mark.parametrize(("uri", "shown"), SHOWN.items())
def test_no_secret_is_shown(uri, shown):
    assert masked(uri) == masked(shown) == shown
    assert masked_in(f"{uri}: cannot read '{uri}'.") == f"{shown}: cannot read '{shown}'."
    assert "SECRET" not in masked_in(uri.replace("//", "/"))  # as pathlib spells it


@pytest.mark.parametrize(
    "place", ["runs/a:b@c?d=e", r"C:\me@mill\run", "file:///runs/me@mill", "hdfs://node:8020/me@mill", "mem://b/me@x"]
)
def test_what_holds_no_secret_stays_as_it_is(place):
    assert masked(place) == masked_in(place) == place


def test_secrets_are_masked_where_a_message_quotes_them_alone():
    uri = "mem://KEYID:a%2Fb@bucket?sig=c/d"
    assert masked_in("no key KEYID with a/b or c%2Fd in bucket", uri) == "no key *** with *** or *** in bucket"


def told(error):
    """All that a log or an error tracker could get out of it."""
    linked = [each for each in (error.__cause__, error.__context__) if each]
    return "".join([*traceback.format_exception_only(error), *map(told, linked)])


@pytest.mark.parametrize("uri", SHOWN)
def test_no_argument_lets_a_secret_into_an_error(uri, capsys):
    pool = hotroll.generate(20)
    calls = [
        lambda: hotroll.load(uri),
        lambda: hotroll.check(pool, out=uri),
        lambda: hotroll.check(pool, uri),
        lambda: hotroll.Problem(uri),
        lambda: hotroll.solve(pool, backend=uri),
        lambda: hotroll.sweep({"inputs": [uri]}, out="unused"),
    ]
    for call in calls:
        with pytest.raises(hotroll.InputError) as raised:
            call()
        assert "SECRET" not in told(raised.value)
    with pytest.raises(SystemExit):
        main(["report", "run", uri])
    assert "SECRET" not in capsys.readouterr().err


def test_a_folder_with_secrets_neither_stores_nor_tells_them(tmp_path, monkeypatch, caplog):
    class Denying(fs.LocalFileSystem):
        def open_input_file(self, path):
            raise OSError("the key SECRETID is not known")

    uri, pool = "mem://SECRETID:SECRET@bucket/run?sig=SECRETSIG", hotroll.generate(20)
    monkeypatch.setattr(folder_module, "_resolve", lambda _: (fs.LocalFileSystem(), str(tmp_path)))
    result = hotroll.check(pool, out=uri)
    assert result.files["plan.csv"] == "mem://bucket/run/plan.csv?sig=***"
    assert not [file for file in tmp_path.iterdir() if b"SECRET" in file.read_bytes()]
    monkeypatch.setattr(folder_module, "_resolve", lambda _: (Denying(), str(tmp_path)))
    with pytest.raises(hotroll.HotrollError, match=r"the key \*\*\* is not known") as raised:
        hotroll.load(uri)
    assert "SECRET" not in told(raised.value) + caplog.text
