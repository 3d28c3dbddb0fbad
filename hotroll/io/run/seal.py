"""A workbook's seal, which holds until any program saves it again, and only for the run that it was written for."""

import hashlib
import io
import zipfile

from hotroll.io.run.results import Run

PART, PROPERTY, BLANK = "docProps/custom.xml", "hotroll seal", "unsealed"


def seal(book: zipfile.ZipFile, run: Run) -> str:
    parts = [(part.filename, part.CRC, part.file_size) for part in book.infolist() if part.filename != PART]
    plan = sorted(run.plan.units.items()), run.summary["input_hash"]
    return hashlib.sha256(repr((parts, plan)).encode()).hexdigest()


def is_sealed(data: bytes, run: Run) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as book:
            return seal(book, run).encode() in _start_of(book, PART)
    except Exception:  # whatever it is, we did not write it
        return False


def predates_seals(data: bytes) -> bool:
    """Whether it is as xlsxwriter left it for a release that wrote no seal."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as book:
            return PART not in book.namelist() and b'rupBuild="4505"' in _start_of(book, "xl/workbook.xml")
    except Exception:
        return False


def _start_of(book: zipfile.ZipFile, name: str) -> bytes:
    with book.open(name) as part:
        return part.read(4096)
