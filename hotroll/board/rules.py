"""Editing the rules. Sound ones come into force at once; others are kept as typed, until they are mended."""

from dataclasses import asdict, replace
from typing import Any

from hotroll.board import rules_text
from hotroll.board.desk import RULES, Desk


def view(desk: Desk) -> dict[str, Any]:
    text = _text(desk)
    faults = rules_text.faults(desk.read(desk.step.source, text).trouble, text)
    return {
        "text": text,
        "form": rules_text.FORM,
        "values": rules_text.values(text),
        "faults": [asdict(fault) for fault in faults],
        "in_force": desk.store.index.typed is None,
    }


def set_text(desk: Desk, text: str) -> None:
    goes_on, before = desk.typed_at == desk.store.index.revision, desk.step
    _offer(desk, "typing", text, before.rules_name, replacing=goes_on)
    desk.typed_at = desk.store.index.revision if goes_on or desk.step is not before else None


def open_text(desk: Desk, name: str, text: str, warning: str = "") -> None:
    _offer(desk, "rules", text, name, warning)


def set_field(desk: Desk, key: str, value: str) -> None:
    _offer(desk, "rules", rules_text.with_typed(_text(desk), key, value), desk.step.rules_name)


def set_warm_up(desk: Desk, wanted: bool) -> None:
    _offer(desk, "rules", rules_text.with_warm_up(_text(desk), wanted), desk.step.rules_name)


def revert(desk: Desk) -> None:
    desk.note(typed=None)


def _text(desk: Desk) -> str:
    typed = desk.store.index.typed
    return desk.step.rules if typed is None else typed


def _offer(desk: Desk, what: str, text: str, name: str, warning: str = "", *, replacing: bool = False) -> None:
    step = desk.step
    trouble = desk.read(step.source, text).trouble
    if text == step.rules:
        desk.note(typed=None)
    elif trouble.startswith(f"{RULES}:") or (trouble and not desk.reading.trouble):
        desk.note(typed=text)
    else:
        step = replace(step, what=what, rules=text, rules_name=name, rules_origin="given", rules_warning=warning)
        desk.take(replace(step, advice=[]), replacing=replacing)
