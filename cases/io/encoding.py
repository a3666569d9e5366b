"""Finds out how text files are encoded."""

import codecs
import re
from collections.abc import Iterable, Mapping

from cases.errors import InputError, Problem, note, quoted

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WINDOWS = ("cp1252", "cp1250", "cp1257", "cp1254", "cp1251", "cp1253", "cp1255", "cp1256", "cp874")
_OTHERS = ("cp932", "gbk", "cp949", "cp950", "cp850", "cp852", "cp866", "mac_roman", "iso8859_2", "iso8859_15")
_CURE = 'save the file as "CSV UTF-8"'
_SAMPLE_BYTES = 2_000_000
_CELL = re.compile(r'[^,;\t\r\n"|]+')
# What other code pages look like as Windows-1252: a symbol inside a word, or a run of accented letters.
_NOT_WESTERN = re.compile(r"[^\W\d][¡-¬®¯±³¶¸¹¼-¿÷ˆ˜†‡‰ƒŸ]|[¢-¦¨ª¬¯³¶¸¹¼-¾÷ˆ˜†‡‰ƒ][^\W\d]|[À-ÿ]{4}|[a-z][À-ÖØ-Þ]")


def encodings(files: Mapping[str, bytes]) -> dict[str, str]:
    """Each file's encoding. Files that are not Unicode get one code page, so that a name reads the same in all."""
    found = {name: _unicode_form(name, data) for name, data in files.items()}
    legacy = [name for name, encoding in found.items() if encoding is None]
    page = ""
    if legacy:
        texts = (files[name][:_SAMPLE_BYTES].decode(form, "ignore") for name, form in found.items() if form)
        page = _code_page(legacy, _sample(files[name] for name in legacy), _foreign_cells("\n".join(texts)))
    return {name: encoding or page for name, encoding in found.items()}


def _unicode_form(name: str, data: bytes) -> str | None:
    marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    head = data[:200]
    if not marked and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if not marked and (b"\0" in data or data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))):
        raise InputError(
            Problem(f"is not a text file: it holds binary bytes. If it is a workbook, name it .xlsx; or {_CURE}", name)
        )
    if not marked and data.isascii():
        return "utf-8"
    # In pieces, since the whole text of a large feed would take several times the memory of its bytes.
    decoder = codecs.getincrementaldecoder(marked or "utf-8")()
    for start in range(0, len(data), _SAMPLE_BYTES):
        end = start + _SAMPLE_BYTES
        try:
            decoder.decode(data[start:end], final=end >= len(data))
        except UnicodeDecodeError as error:
            if not marked and not _mostly_utf8(data[:_SAMPLE_BYTES]):
                return None
            row = data.count(b"\n", 0, start) + error.object.count(b"\n", 0, error.start) + 1
            fault = f"holds bytes that are not {error.encoding.upper()}, unlike the rest; {_CURE}"
            raise InputError(Problem(fault, name, row)) from None
    return marked or "utf-8"


def _mostly_utf8(data: bytes) -> bool:
    """More well-formed letters than broken ones are no accident: this is UTF-8 with something else pasted in."""
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > 2 * broken + 1


def _sample(files: Iterable[bytes]) -> bytes:
    """Lines that hold more than ASCII."""
    lines = (found[0] for data in files for found in re.finditer(rb"[^\r\n]+", data) if not found[0].isascii())
    return b"\n".join(line for _, line in zip(range(2000), lines) if len(line) < 5000)


def _foreign_cells(text: str) -> set[str]:
    return {cell.strip() for cell in _CELL.findall(text) if not cell.isascii()}


def _code_page(names: list[str], sample: bytes, known: set[str]) -> str:
    """The code page under which names match those of the Unicode files; failing that, the likeliest, with a note."""
    readings = {}
    for page in _WINDOWS + _OTHERS:
        try:
            readings[page] = _foreign_cells(sample.decode(page))
        except UnicodeDecodeError:
            continue
    page = max(readings, key=lambda page: len(readings[page] & known))
    if not readings[page] & known:
        page = _likeliest(sample, readings)
    if guessed := sorted(readings[page] - known):
        note(f"{', '.join(names)}: not UTF-8, so read as {page}. If {quoted(guessed[0])} is misspelt, {_CURE}.")
    return page


def _likeliest(sample: bytes, readings: Mapping[str, set[str]]) -> str:
    # Statistical detection is unreliable on a few place names, so the two commonest pages are tried by sight first.
    western = "cp1252" in readings and not _NOT_WESTERN.search("\n".join(readings["cp1252"]))
    if western:
        return "cp1252"
    central = "\n".join(readings.get("cp1250", ()))
    letters = [letter for letter in central if not letter.isascii()]
    if letters and all(map(str.isalpha, letters)) and not re.search(r"[^\0-\x7f]{5}|[a-z][Á-ÖØ-Þ]", central):
        return "cp1250"
    from charset_normalizer import from_bytes

    cells = b" ".join(dict.fromkeys(cell for cell in re.split(rb'[,;\t\n"]', sample) if not cell.isascii()))
    best = from_bytes(cells, cp_isolation=list(readings)).best()
    return next(
        (page for page in readings if best and codecs.lookup(best.encoding).name == codecs.lookup(page).name),
        next(iter(readings)),
    )
