"""Files as people and spreadsheets save them give the same case as the clean ones."""

import datetime
import random
import re
import subprocess
import sys
import zipfile
from dataclasses import replace

import openpyxl
import pytest

import cases
from cases.io.sources import open_files
from cases.io.text import parse_table
from cases.model.times import parse_time
from tests.cases.stored import STORED, copied, places, refusal

CLEAN = cases.read_case(STORED / "case")


def header(change):
    return lambda text: (
        change(text.split("\n")[0].removesuffix(",line")) + text[len(text.split("\n")[0].removesuffix(",line")) :]
    )


SPELLINGS = {
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "tabs": lambda text: text.replace(",", "\t"),
    "sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "windows lines": lambda text: text.replace("\n", "\r\n"),
    "old mac lines": lambda text: text.replace("\n", "\r"),
    "title": lambda text: "Winter timetable; type, trip and unit\n\n" + text,
    "empty rows and columns": lambda text: "".join(f",{line},,\n,,,\n" for line in text.splitlines()),
    "padding": lambda text: text.replace(",", " , "),
    "headers": header(lambda line: line.replace("_", " ").title()),
    "keywords": lambda text: text.replace("yes", "TRUE").replace("rear", "Rear").replace("free", "FREE"),
    "times": lambda text: text.replace(",0:01", ",12:01 AM").replace(",1:05", ",01:05:00").replace("23:50", "11:50 pm"),
    "past midnight as a date": lambda text: text.replace("25:00", "01.01.1900 01:00:00"),
    "decomposed letters": lambda text: text.replace("ü", "u\u0308", 1),
}


def saved(tmp_path, change=str, encoding="utf-8", only="*"):
    case = copied(tmp_path) / "case"
    for file in case.iterdir():
        text = change(file.read_text(encoding="utf-8"))
        file.write_bytes(text.encode(encoding if file.match(only) else "utf-8"))
    return case


@pytest.mark.parametrize("name", SPELLINGS)
def test_spelling_does_not_change_the_case(tmp_path, name):
    assert cases.read_case(saved(tmp_path, SPELLINGS[name])) == CLEAN


@pytest.mark.parametrize("only", ["*", "trips.csv"])
@pytest.mark.parametrize(
    ("encoding", "station"),
    [
        *((form, "Süd") for form in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        ("cp1252", "Høje Tåstrup"),
        ("cp1250", "Łódź Fabryczna"),
        ("cp1251", "Москва Пассажирская"),
    ],
)
def test_encoding_does_not_change_names(tmp_path, encoding, station, only):
    case = cases.read_case(saved(tmp_path, lambda text: text.replace("Süd", station), encoding, only))
    assert case.trips[0].destination == case.tracks[2].station == station


def test_file_names_may_be_padded_or_cased_and_the_folder_zipped(tmp_path):
    with zipfile.ZipFile(tmp_path / "case.zip", "w") as archive:
        archive.writestr("__MACOSX/._trips.csv", b"\0")
        for file in (STORED / "case").iterdir():
            archive.write(file, f"inner/{file.stem.replace('_', ' ').title()} .CSV")
    assert cases.read_case(tmp_path / "case.zip") == CLEAN
    with open_files(tmp_path / "case.zip", "trips.csv") as files:
        assert files.find("unit_types.csv") == "Unit Types .CSV"


@pytest.mark.parametrize(
    ("separator", "doubtful", "other", "km"),
    [
        (";", "1,200", "20,5", 1.2),
        (";", "1,200", "20.5", 1200),
        (";", "1.200", "20,5", 1200),
        (";", "1.200", "20", None),
        (";", "1,200", "20", None),
        (",", "1.200", "20", 1.2),
        (";", "0,200", "20", 0.2),
        (";", "1 200,5", "20", 1200.5),
    ],
)
def test_doubtful_number_is_taken_only_if_the_table_settles_it(tmp_path, separator, doubtful, other, km):
    changes = (
        (",", separator),
        (f"30{separator}500", f"{doubtful}{separator}500"),
        (f"1:00{separator}20", f"1:00{separator}{other}"),
    )
    case = copied(tmp_path, *(("case/trips.csv", *change) for change in changes)) / "case"
    if km is None:
        assert places(refusal(case)) == [("trips.csv", 2, "km", doubtful)]
    else:
        assert cases.read_case(case).trips[0].km == km


@pytest.mark.parametrize("text", ["6", "6.05", "6:5", "13:00 PM", "6:05:60", "", "6:05+01"])
def test_what_is_not_plainly_a_time_is_refused(text):
    with pytest.raises(ValueError, match="not a time"):
        parse_time(text)


def test_table_with_a_trailing_separator_is_read_from_bytes():
    table = parse_table("gates.csv", b"id; side;\r\nNA;A;\r\n\r\n007; B;\r\n", ["id", "side"])
    assert list(table.select("side", "id", "absent")) == [(2, ["A", "NA", ""]), (4, ["B", "007", ""])]


def test_reading_csv_loads_no_heavy_library():
    heavy = "{'numpy', 'networkx', 'charset_normalizer', 'openpyxl', 'python_calamine'}"
    code = f"import sys, cases; cases.read_case(sys.argv[1]); print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code, STORED / "case"], text=True).strip() == "set()"


def workbook(tmp_path, **cells):
    """The stored case as a workbook, with cells such as trips_D2 set to a value, or to a value and a format."""
    path = tmp_path / "case.xlsx"
    cases.write_case(CLEAN, path)
    book = openpyxl.load_workbook(path)
    for name, value in cells.items():
        sheet, address = name.rsplit("_", 1)
        cell = book[sheet][address]
        cell.value, cell.number_format = value if isinstance(value, tuple) else (value, "General")
    book.save(path)
    return path


def test_workbook_times_and_numeric_ids_come_through(tmp_path):
    path = workbook(
        tmp_path,
        trips_D2=(datetime.time(0, 1), "h:mm"),
        trips_D3=40 / 1440,
        trips_D7=(25 / 24, "h:mm"),
        trips_J2=True,
        tracks_B2=1,
        units_D2=1.0,
    )
    assert cases.read_case(path) == CLEAN


def test_id_that_lost_its_zeros_in_one_cell_is_restored(tmp_path):
    trips = cases.read_case(workbook(tmp_path, trips_A3="007", trips_I2=7, trips_D2=(0, "h:mm"))).trips
    assert (trips[0].next, trips[0].departure) == ("007", 0)


def test_workbook_faults_name_sheet_and_cell(tmp_path):
    error = refusal(workbook(tmp_path, trips_G2="#REF!", trips_G3="=G2*2", trips_D4=6.05))
    sheet = "case.xlsx, sheet trips"
    assert places(error) == [
        (sheet, 2, "demand", "#REF!"),
        (sheet, 3, "demand", "=G2*2"),
        (sheet, 4, "departure", "6.05"),
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is set on Linux")
def test_stray_far_cell_is_refused_without_taking_the_memory(tmp_path):
    assert "stray cells" in str(refusal(workbook(tmp_path, trips_XFD1048576="x")))


def test_mangled_workbooks_end_in_a_case_or_a_clear_error(tmp_path):
    rng, clean = random.Random(0), workbook(tmp_path)
    for _ in range(4):
        with zipfile.ZipFile(clean) as source, zipfile.ZipFile(tmp_path / "mangled.xlsx", "w") as target:
            victim = rng.choice([name for name in source.namelist() if re.search("sheet[1-4]|xl/workbook", name)])
            for name in source.namelist():
                data = source.read(name)
                target.writestr(name, data[: rng.randrange(len(data) // 2)] if name == victim else data)
        assert "mangled.xlsx" in str(refusal(tmp_path / "mangled.xlsx"))


@pytest.mark.parametrize("suffix", [".ods", ".xls"])
def test_other_kinds_of_workbook_are_read(suffix):
    assert replace(cases.read_case(STORED.parent / "workbooks" / f"stored{suffix}"), name="case") == CLEAN
