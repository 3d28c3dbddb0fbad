"""The helper process, without Ray. The functions here run in it."""

import contextlib
import json
import logging
import os
import threading

import pytest

from hotroll.model.errors import InputError
from hotroll.runtime.helper import Helper, HelperLostError, HelperSilentError


def converse(question, ask):
    print("noise on standard output")
    logging.getLogger("hotroll.test").warning("asking %s", question)
    return ask(question), os.environ["GIVEN"]


def refuse():
    raise InputError("no such thing")


def hang():
    threading.Event().wait()


@pytest.fixture
def helper():
    with contextlib.closing(Helper({"GIVEN": "yes"})) as helper:
        yield helper


def test_callbacks_and_logs_come_back_and_prints_do_not(helper, caplog, capfd):
    helper.begin(converse, "a" * 10**6, callbacks=[str.upper])
    assert helper.result() == ("A" * 10**6, "yes")
    assert caplog.record_tuples == [("hotroll.test", logging.WARNING, "asking " + "a" * 10**6)]
    assert capfd.readouterr() == ("", "")


def test_errors_come_back_without_needing_their_library(helper):
    helper.begin(refuse)
    with pytest.raises(InputError, match=r"^no such thing$"):
        helper.result()
    helper.begin(json.loads, "[")
    with pytest.raises(RuntimeError, match=r"(?s)JSONDecodeError.*Traceback"):
        helper.result()


def test_its_death_is_an_exception(helper):
    helper.begin(os._exit, 7)
    with pytest.raises(HelperLostError, match="status 7"):
        helper.result()


def test_its_silence_can_be_given_up_on(helper):
    helper.begin(hang)
    with pytest.raises(HelperSilentError):
        helper.result(lambda silent_seconds: silent_seconds > 0.1)
