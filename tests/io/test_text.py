import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hotroll.io.text import MAX_BYTES, csv_text, guard, read_text, table_csv, unguard
from hotroll.model.errors import InputError

CHINESE = '[columns]\nwidth_mm = "公称宽度"\n'


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((CHINESE, each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gbk")),
        ("# Größe und Länge in °C\ncount = 3\n", "cp1252"),
        ("# Größe\ncount = 3\n", "cp1252"),  # its bytes are valid GBK too
        ("# Ширина полосы и длина рулона после прокатки на стане\ncount = 3\n", "cp1251"),
    ],
)
def test_the_encoding_is_found(tmp_path, text, encoding):
    (tmp_path / "f").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "f") == text


@pytest.mark.parametrize("end", ["\r\n", "\r", "\r\r\n"])
def test_line_ends_become_newlines(tmp_path, end):
    (tmp_path / "f").write_bytes(f"a{end}{end}b{end}\x1a".encode())
    assert read_text(tmp_path / "f") == "a\n\nb\n"


def test_a_stated_encoding_is_used_unless_the_file_has_a_mark(tmp_path):
    for encoding in ("cp1250", "utf-8-sig"):
        (tmp_path / "f").write_bytes("Łódź".encode(encoding))
        assert read_text(tmp_path / "f", "cp1250") == "Łódź"


@pytest.mark.parametrize(
    ("content", "encoding", "message"),
    [
        (b"a\nb\0c", None, "line 2: a zero byte"),
        (CHINESE.encode() + b"\xff", None, "line 3: this is not utf-8"),
        (b"a\n\xe4", "utf-8", "line 2: this is not utf-8"),
        (b"a", "klingon", "Unknown encoding"),
        (b"a", "base64", "Unknown encoding"),
    ],
)
def test_undecodable_text_is_refused_with_its_line(tmp_path, content, encoding, message):
    (tmp_path / "f").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "f", encoding)


def test_a_folder_a_missing_file_and_a_huge_file_are_named(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    for name, message in (("", "is a folder"), ("gone", "no such file"), ("huge", "limit of 256 MB")):
        with pytest.raises(InputError, match=message):
            read_text(tmp_path / name)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("'=+-@\t\r 1.x", max_size=6))
def test_a_guarded_cell_is_no_formula_and_comes_back_exactly(cell):
    safe = guard(cell)
    assert unguard(safe) == cell
    assert not safe.lstrip(" ").startswith(tuple("=+-@\t\r")) or float(safe) < 0


@pytest.mark.parametrize("names", [["a"], ["a,b", "=c"]])
def test_a_tables_csv_is_what_the_csv_module_writes(names):
    cells = ["plain", "", None, "a,b", 'say "so"', "two\nlines", "cr\r", "=1,2", " padded ", "板坯"]
    table = pa.table(dict.fromkeys(names, cells))
    assert table_csv(table) == csv_text([names, *([cell] * len(names) for cell in cells)]).encode("utf-8-sig")
