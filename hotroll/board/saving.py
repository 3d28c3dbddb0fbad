"""The plan on the board as a run folder, a workbook or a report."""

from pathlib import Path

from hotroll import Result
from hotroll.board.desk import RULES, Desk
from hotroll.board.errors import RefusedError
from hotroll.board.opening import checked_name


def save(desk: Desk, name: str, language: str = "en") -> None:
    """Always as a new folder. The rules go with it as text, so that `hotroll check` can be given them."""
    folder = desk.folder / checked_name(name)
    if folder.exists() or folder.is_symlink():
        raise RefusedError("name_taken", name)
    _result(desk, language).save(folder)
    if desk.step.rules.strip():
        (folder / RULES).write_text(desk.step.rules, encoding="utf-8")
    index = desk.store.index
    desk.note(saved=index.saved | {str(index.steps[index.at]): name})


def document(desk: Desk, file: str, language: str) -> tuple[str, bytes]:
    """One of the files that saving would write, and a name to offer for it."""
    with desk.store.scratch() as scratch:
        _result(desk, language).save(scratch / "run")
        data = (scratch / "run" / file).read_bytes()
    state = desk.state()
    return f"{state['saved'] or Path(state['name']).stem}-{file}", data


def printable(desk: Desk) -> list[str]:
    """The columns that the mill's sheet can have beside position and slab."""
    own = [name for name in desk.plan.view("slabs")["columns"] if name != "slab_id"]
    timed = desk.plan.view("plan")["figures"]["end"] is not None
    return list(dict.fromkeys([*own, "start_m", *(["start_at", "end_at"] if timed else []), "penalty"]))


def choose_printed(desk: Desk, columns: list[str]) -> None:
    desk.note(print_columns=columns)


def _result(desk: Desk, language: str) -> Result:
    """The choice of columns outlives an export, and the next may lack some."""
    plan, present = desk.plan_to_hand_on(), printable(desk)
    columns = [name for name in desk.store.index.print_columns if name in present]
    return plan.result(language=language, print_columns=columns or None)
