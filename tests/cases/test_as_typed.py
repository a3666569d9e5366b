"""Files as people type them give the clean result or, where they are ambiguous, a message that names the cause."""

import csv
import zipfile
from dataclasses import replace

import openpyxl
import pytest

import cases
from tests.cases.stored import STORED, copied, places, refusal

TABLES = {
    "unit_types": "type,length_m,seats\nS,42.5,150\nL,84,300\n",
    "tracks": "station,track,length_m\nX,1,170\nX,2,130\nY,1,170\n",
    "units": "unit,type,station\nS1,S,X\nS2,S,X\nL1,L,X\n",
    "settings": "setting,value\ncost_cancel,10000\n",
    "trips": "trip,from,to,departure,arrival,km,demand,max_length_m,cost_cancel\n"
    "a,X,Y,6:30,7:00,32.5,420,130,\nb,Y,X,8:00,8:30,32.5,120,,\nc,X,Y,23:15,23:45,32.5,140,,\n"
    "d,Y,X,24:00,24:30,32.5,90,,\n",
}


def typed(tmp_path, table="trips", old="", new="", **more):
    (tmp_path / "case").mkdir(exist_ok=True)
    assert old in TABLES[table]
    for name, text in (TABLES | {table: TABLES[table].replace(old, new)} | more).items():
        (tmp_path / f"case/{name}.csv").write_text(text)
    return tmp_path / "case"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("trips", "demand", "passengers"), "column passengers: is not used, although it is much like demand"),
        (("trips", "cost_cancel", "cost_km"), "no such column: cost_km"),
        (("trips", "24:00,24:30", "0:00,0:30"), "d: read as the first day's early morning"),
        (("trips", "32.5,140,,", "32,5,140,"), "value '32,5': is read as two cells"),
        (("settings", "10000", "10.000"), "is read as 10; if 10000 is meant"),
        (("settings", "10000", "10.000\ncost_seat,0.5"), "is read as 10; if 10000 is meant"),
        (("trips", "420", "1.200"), "is read as 1.2; if 1200 is meant"),
        (("unit_types", "seats\nS,42.5,150\nL,84,300", "seats,family\nS,42.5,150,emu\nL,84,300,EMU"), "than 'emu'"),
        (("trips", "cost_cancel\n", "from_side,to_side\ne,X,Y,5:00,5:30,9,,,north,North\n"), "another side than"),
        (("tracks", "Y,1", "X,Subtotal X,300\nY,1"), "row 4, column track, value 'Subtotal X'"),
    ],
)
def test_what_may_be_meant_is_read_with_a_note(tmp_path, caplog, change, words):
    cases.read_case(typed(tmp_path, *change))
    (said,) = caplog.messages
    assert words in said


@pytest.mark.parametrize(
    "change",
    [
        ("trips", "140,,", "140"),
        ("trips", "32.5,140,,", "32,140"),
        ("trips", "32.5,140", "32.125,140"),
        ("trips", "cost_cancel", "Remarks"),
        ("trips", "32.5,420,130", "３２．５ km,420,130m"),
    ],
)
def test_what_is_plain_gets_no_note(tmp_path, caplog, change):
    assert cases.read_case(typed(tmp_path, *change)).trips[2].demand == 140
    assert not caplog.text


def test_a_row_of_totals_that_is_no_record_is_one_fault(tmp_path):
    case = typed(tmp_path, "trips", "90,,\n", "90,,\nTotal,,,,,130,770,,\n")
    assert places(refusal(case)) == [("trips.csv", 6, "trip", "Total")]


@pytest.mark.parametrize("cell", ["170 km", "170 min", "m"])
def test_another_unit_than_the_columns_is_refused(tmp_path, cell):
    assert places(refusal(typed(tmp_path, "tracks", "Y,1,170", f"Y,1,{cell}"))) == [("tracks.csv", 4, "length_m", cell)]


@pytest.mark.parametrize("track", ["2.0", "2E+00", "２"])
def test_an_id_that_a_program_has_respelt_finds_its_record(tmp_path, caplog, track):
    units = "unit,type,station,track,position\nS1,S,X,{},1.0\nS2,S,X,,\n"
    assert cases.read_case(typed(tmp_path, units=units.format(track))).units[0].track == "2"
    assert f"no track '{track}', so it is read as '2'" in caplog.text
    assert "no such track" in str(refusal(typed(tmp_path, units=units.format("02"))))


def test_a_number_of_hundreds_of_digits_in_a_summary_is_refused(tmp_path):
    root = copied(tmp_path, ("plan/summary.json", '"format": 1', '"format": ' + "9" * 400))
    assert "is newer than this Rollyard" in str(refusal(root / "plan", cases.read_plan))


def test_a_decimal_comma_that_surely_shifts_its_row_is_refused(tmp_path):
    assert places(refusal(typed(tmp_path, "trips", "32.5,140,,", "32,5,140"))) == [("trips.csv", 4, "km", "32,5")]


@pytest.mark.parametrize(
    ("name", "like", "words"),
    [
        ("trips (1)", "trips", "'trips (1)' is not read. The table trips is taken from"),
        ("Blatt2", "settings", "'Blatt2' is not read. The table settings is taken from"),
        ("deadheads", "units", "'deadheads' is not read"),
    ],
)
def test_no_file_is_passed_over_in_silence(tmp_path, caplog, name, like, words):
    case = typed(tmp_path, **{name: TABLES[like]}, crews="a,b\n", notes="a,b\n")
    (case / "units.tsv").write_text("unit\ttype\n")
    assert len(cases.read_case(case).units) == 3
    assert words in caplog.text and "such a name: crews." in caplog.text and "'units.tsv' is not read" in caplog.text


def edited(tmp_path, edit):
    """The clean case, and the case in its workbook after an edit."""
    clean = cases.read_case(typed(tmp_path))
    cases.write_case(clean, tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(tmp_path / "case.xlsx")
    edit(book)
    book.save(tmp_path / "case.xlsx")
    return clean, cases.read_case(tmp_path / "case.xlsx")


def test_merged_hidden_and_summed_cells_mean_what_they_show(tmp_path, caplog):
    def edit(book):
        book["units"].merge_cells("C2:C4")
        book["unit_types"].insert_rows(2)
        book["unit_types"].merge_cells("A1:A2")
        book["trips"].row_dimensions[3].hidden = book["trips"].column_dimensions["G"].hidden = True
        book["trips"]["D5"].value, book["trips"]["D5"].number_format = 1 - 1e-12, "hh:mm"
        book.create_sheet("parameters")

    clean, case = edited(tmp_path, edit)
    assert case == clean
    for words in (
        "sheet trips: hidden rows",
        "hidden columns count like any other: demand",
        "'parameters' is not read",
    ):
        assert words in caplog.text


def test_hours_that_a_spreadsheet_made_days_are_pointed_out(tmp_path, caplog):
    def edit(book):
        for cell in book["trips"]["D"][1:] + book["trips"]["E"][1:]:
            cell.value, cell.number_format = cell.value.total_seconds() / 3600 - 1e-12, "hh:mm"

    assert edited(tmp_path, edit)[1].trips[3].departure == 24 * 86400
    assert "runs over 24 days" in caplog.text


def test_merged_and_hidden_cells_of_an_ods_workbook(tmp_path, caplog):
    stored, path = STORED.parent / "workbooks/stored.ods", tmp_path / "case.ods"
    with zipfile.ZipFile(stored) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            data = source.read(name)
            if name == "content.xml":
                head, rest = data.split(b'table:name="targets"')
                rows = rest.split(b"<table:table-row", 2)
                merged = rows[2].replace(b"<table:table-cell", b'<table:table-cell table:number-rows-spanned="2"', 1)
                cell = b'<table:table-cell office:value-type="string"><text:p>%s</text:p></table:table-cell>'
                row = (
                    b'<table:table-row table:visibility="filter"><table:covered-table-cell/>'
                    + cell % b"L"
                    + cell % b"1"
                )
                rows[2] = merged.replace(b"</table:table-row>", b"</table:table-row>" + row + b"</table:table-row>", 1)
                data = head + b'table:name="targets"' + b"<table:table-row".join(rows)
            target.writestr(name, data)
    assert cases.read_case(path).targets[1] == cases.Target("North", "L", 1)
    assert "sheet targets: hidden rows" in caplog.text


def test_an_id_like_an_escape_survives_a_workbook(tmp_path):
    case = cases.read_case(typed(tmp_path))
    case = replace(case, units=[cases.Unit(name, "S") for name in ("_x0041_", "_x000D_x0042_", "_x005F_", "a_x")])
    cases.write_case(case, tmp_path / "case.xlsx")
    assert cases.read_case(tmp_path / "case.xlsx") == case


def test_a_yard_that_wraps_past_midnight_is_pointed_out(tmp_path, caplog):
    yard = cases.read_yard(STORED / "movements")
    moves = [cases.Movement(time, "in", "S") for time in (60_000, 85_800, 1200)]
    cases.write_yard(replace(yard, movements=moves), tmp_path)
    cases.read_yard(tmp_path)
    assert "movements.csv, row 4, column time, value '00:20:00'" in caplog.text and "write 24:20" in caplog.text


def test_each_shared_fault_gives_its_right_result(shared, caplog):
    folder = shared / "faults/tables"
    clean = cases.read_case(folder / "clean")
    with open(folder / "answers.csv") as file:
        answers = [row for row in csv.DictReader(file) if row["case"] != "id-like-an-escape"]
    for answer in answers:
        caplog.clear()
        try:
            same = replace(cases.read_case(folder / answer["case"]), name="clean") == clean
            outcomes, said = {"same" * same, "noted"}, caplog.text
        except cases.InputError as error:
            outcomes, said = {"refused"}, str(error)
        named = answer["named"] and any(word in said for word in answer["named"].split("|"))
        assert set(answer["result"].split("|")) & (outcomes if named else outcomes & {"same"}), answer["case"]
