"""Which code page a text is in. Statistical detectors fail on the few words that a header or a rule has."""

import re
from collections.abc import Callable, Iterable

CODE_PAGES = ("gb18030", "cp1251", "cp1253", "cp932", "cp949", "cp950", "cp1250", "cp1252")

# Korean's commonest syllables, and the mill's. Chinese read as Korean seldom gives them.
_EVERYDAY_KOREAN = frozenset(
    "가각간감강같개거건것게격결경계고공과관교구국군권규그금급기길께나내너년높는니다단당대더도동되된두드등디따라래량러레력로"
    "료류를리마만말면명모목무문물미및바반발방배번법변보본부분브비사산상생서선설성세소속수순스슬시식신실아안압야어없에여연열"
    "영오온완외요용우원위유으은을음의이인일입있자작장재저적전정제조종주중지진질차처철체최추출취치코크탄터테트특판폭표품프하"
    "한할함합항해행형호화확후"
)
# The letters beyond ASCII that each language uses.
_ALPHABETS = {
    "cp1252": ("äöüß", "àâçéèêëîïôùûüœ", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé", "áðéíóúýþæö"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
}
_SIGNS = re.compile(r"[°±×µ§·–—‘’‚“”„«»€…©®\xa0]|(?<=m)[²³]|º(?=[CF])")
_PAIR = re.compile(rb"[\x81-\xfe].", re.DOTALL)


def likeliest_code_page(data: bytes) -> str | None:
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    sample = b"\n".join([line for line in data[start : start + 2**18].splitlines() if not line.isascii()][:200])
    tests: list[tuple[str, Callable[[str], bool]]] = [
        ("cp1252", lambda text: not _foreign(text)),  # "°F" is a word of Big5 too
        ("cp949", _is_korean),
        ("gb18030", lambda _: _share_of_pairs(sample, _is_everyday_gb) >= 0.7),
        ("cp950", lambda text: _share_of_pairs(sample, _is_everyday_big5) >= 0.7 and not _within_words(text)),
        ("cp1251", _is_cyrillic),
        ("cp1252", lambda text: _fits_an_alphabet(text, "cp1252")),
        ("cp1250", lambda text: _fits_an_alphabet(text, "cp1250")),
        ("cp1252", _has_single_accents),
    ]
    for codec, test in tests:
        if decodes(data, codec) and test(sample.decode(codec, errors="replace")):
            return codec
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(CODE_PAGES)).best()
    return None if best is None else str(best.encoding)


def decodes(data: bytes, codec: str) -> bool:
    try:
        data.decode(codec)
    except UnicodeError:
        return False
    return True


def misreadings(text: str) -> set[str]:
    """What `text` might have been before a wrong code page garbled it, or would be after."""
    codecs = ("utf-8", *CODE_PAGES, "koi8_r", "cp866")  # the older Cyrillic ones are never inferred, but still met
    spellings = {text.encode(codec, errors="replace") for codec in codecs}
    readings = {data.decode(codec, errors="replace") for data in spellings for codec in codecs}
    return {reading for reading in readings if reading != text and not reading.isascii()}


def _share(flags: Iterable[bool]) -> float:
    found = list(flags)
    return sum(found) / len(found) if found else 0


def _foreign(text: str) -> list[str]:
    return [letter for letter in _SIGNS.sub("", text) if not letter.isascii()]


def _share_of_pairs(sample: bytes, test: Callable[[int, int], bool]) -> float:
    return _share(test(lead, trail) for lead, trail in _PAIR.findall(sample + b"\n"))


def _is_everyday_gb(lead: int, trail: int) -> bool:
    """Punctuation, or the first level of GB2312."""
    return (0xA1 <= lead <= 0xA3 or 0xB0 <= lead <= 0xD7) and trail >= 0xA1


def _is_everyday_big5(lead: int, trail: int) -> bool:
    return 0xA1 <= lead <= 0xC6 and trail >= 0x40


def _is_korean(text: str) -> bool:
    letters = _foreign(text)
    return len(set(letters)) > 1 and _share(letter in _EVERYDAY_KOREAN for letter in letters) >= 0.75


def _within_words(text: str) -> bool:
    """Whether most letters beyond ASCII stand beside Latin ones, as accented letters do."""
    runs = re.finditer(r"([a-z]?)[^\0-\x7f]+([a-z]?)", _SIGNS.sub(" ", text))
    return _share(bool(run[1] or run[2]) for run in runs) >= 0.5


def _is_cyrillic(text: str) -> bool:
    words = re.findall(r"[^\W\d_]+", _SIGNS.sub(" ", text))
    foreign = [word for word in words if not word.isascii()]
    # Chinese or Japanese read as Cyrillic has capitals in mid-word, and Western words mix two scripts.
    regular = _share(bool(re.fullmatch(r"[А-ЯЁІЇЄ]*[а-яёіїє]*", word)) for word in foreign)
    return regular >= 0.7 and _share(bool(re.match("[А-яЁёІіЇїЄє№]", each)) for each in _foreign(text)) >= 0.95


def _fits_an_alphabet(text: str, codec: str) -> bool:
    letters = {letter.lower() for letter in _foreign(text)}
    return any(letters <= set(alphabet) for alphabet in _ALPHABETS[codec])


def _has_single_accents(text: str) -> bool:
    runs = re.findall(r"[^\0-\x7f]+", text)
    return 2 * sum(len(run) for run in runs if len(run) <= 2) > sum(map(len, runs))
