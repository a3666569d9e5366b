import pickle
import zipfile
from dataclasses import replace

import pytest

import cases
from cases.io.sources import open_files
from cases.model import limits
from tests.cases.stored import STORED, copied, places, refusal

FAULTS = [
    ("trips", "0:40,1:00", "0:40,1:60", 3, "arrival", "1:60", "not a time"),
    ("trips", "23:50,24:30", "23:50,00:10", 6, "arrival", "00:10", "write 24:10"),
    ("trips", "g,Süd", "f,Süd", 8, "trip", "f", "repeated"),
    ("trips", "70,b", "70,z", 2, "next", "z", "no trip 'z'"),
    ("trips", "70,b", "70,e", 2, "next", "e", "leaves from North"),
    ("trips", "70,b", "70,d", 4, "next", "d", "already the next of a"),
    ("trips", "0:40,1:00", "0:30,1:00", 2, "next", "b", "before a arrives"),
    ("trips", "S|L", "S|X", 5, "types", "S|X", "no type 'X'"),
    ("trips", "b,yes", "b,perhaps", 2, "turns", "perhaps", "yes or no"),
    ("trips", "30,500", "-30,500", 2, "km", "-30", "negative"),
    ("trips", "30,500", "nan,500", 2, "km", "nan", "not a number"),
    ("trips", "30,500", "1e999,500", 2, "km", "1e999", "limit"),
    ("trips", "30,500", '"1,200",500', 2, "km", "1,200", "ambiguous"),
    ("trips", "30,500", ",500", 2, "km", None, "blank"),
    ("trips", ",km,", ",distance,", 1, "km", None, "missing"),
    ("trips", ",demand,", ",demnad,", 1, "demnad", None, "demand"),
    ("trips", "cost_cancel", "cancel cost", 1, "cancel cost", None, "cost_cancel"),
    ("trips", "line", "KM", 1, "km", None, "twice"),
    ("trips", "Ring", '"Ring', 6, None, None, "quotation mark"),
    ("unit_types", "83.78", "0", 3, "length_m", "0", "more than 0"),
    ("tracks", "free", "open", 3, "access", "open", "lifo or free"),
    ("tracks", "Süd,1,200,lifo", "Süd,1,200,lifo\nSüd,1,5,", 5, "track", "1", "repeated"),
    ("units", "S3,S", "S|3,S", 6, "unit", "S|3", "|"),
    ("units", "S3,S", "S3,s", 6, "type", "s", "did you mean 'S'"),
    ("units", "S3,S,", "S3,S,Halt", 6, "station", "Halt", "no track"),
    ("units", "North,1,2", "North,1,", 3, "position", None, "needs a position"),
    ("units", "North,1,2", "North,,2", 3, "track", None, "needs a track"),
    ("units", "North,1,2", ",1,2", 3, "station", None, "needs a station"),
    ("units", "North,1,2", "North,7,2", 3, "track", "7", "no such track"),
    ("units", "North,1,2", "North,1,3", 3, "position", "3", "1, 2, 3"),
    ("units", "North,1,2", "North,1,1", 3, "position", "1", "taken"),
    ("units", "North,1,2", "North,1,1.5", 3, "position", "1.5", "whole"),
    ("units", "S3,S,,,", "S3,L,North,1,3", 6, "track", "1", "overfull"),
    ("units", "S3,S,,,,", "L2,L,North,,,\nL3,L,North,,,", 7, "station", "North", "overfull"),
    ("stations", "North", "Norht", 2, "station", "Norht", "did you mean 'North'"),
    ("targets", "North", "Halt", 2, "station", "Halt", "no track"),
    ("targets", "North,S,3", "North,S,3\nNorth,S,1", 3, "type", "S", "repeated"),
    ("settings", "cost_move", "cost_mvoe", 6, "setting", "cost_mvoe", "did you mean cost_move"),
    ("settings", "max_units,2", "max_units,0", 3, "value", "0", "at least 1"),
    ("settings", "format,1", "format,3\nnovelty,1", 2, "value", "3", "newer"),
    ("settings", "0.01", "0,01", 5, None, "cost_seat_km,0,01", "decimal comma"),
]


@pytest.mark.parametrize(("table", "old", "new", "row", "column", "value", "words"), FAULTS)
def test_one_slip_gives_one_fault_with_its_place(tmp_path, table, old, new, row, column, value, words):
    error = refusal(copied(tmp_path, (f"case/{table}.csv", old, new)) / "case")
    assert places(error) == [(f"{table}.csv", row, column, value)]
    assert words in error.problems[0].message


def test_all_faults_are_listed_at_once(tmp_path, cli):
    changes = [
        ("trips", "0:40", "soon"),
        ("trips", "d,yes", "z,yes"),
        ("units", "S3,S", "S3,X"),
        ("settings", "100", "-1"),
    ]
    root = copied(tmp_path, *((f"case/{table}.csv", old, new) for table, old, new in changes))
    (root / "case/tracks.csv").unlink()
    error = refusal(root / "case")
    assert [place[:2] for place in places(error)] == [
        ("case", None),
        ("units.csv", 6),
        ("trips.csv", 3),
        ("trips.csv", 4),
        ("settings.csv", 6),
    ]
    assert pickle.loads(pickle.dumps(error)).problems == error.problems
    done = cli("check", root / "case", root / "plan")
    assert done.exit_code == 2
    assert "tracks.csv is missing" in done.stderr
    assert "trips.csv, row 3, column departure, value 'soon'" in done.stderr


def test_misnamed_optional_table_is_not_passed_over(tmp_path):
    case = copied(tmp_path) / "case"
    (case / "targets.csv").rename(case / "target.csv")
    assert "'target'" in str(refusal(case))


def test_doubtful_input_is_read_and_pointed_out(tmp_path, caplog):
    root = copied(tmp_path, ("case/trips.csv", "g,Süd,North", "g,Süd,north"), ("case/trips.csv", "line", "demand2"))
    cases.read_case(root / "case")
    assert "row 8, column to, value 'north': g can only be cancelled" in caplog.text
    assert "column demand2: is not used" in caplog.text


def test_case_and_yard_are_not_mistaken_for_each_other():
    assert "is a yard" in str(refusal(STORED / "stays"))
    assert "is a case" in str(refusal(STORED / "case", cases.read_yard))
    assert "name the folder" in str(refusal(STORED / "case/trips.csv"))
    assert "no such file" in str(refusal(STORED / "nothing"))


def test_what_only_a_solver_can_answer_is_valid_input():
    case, yard = cases.read_case(STORED / "case"), cases.read_yard(STORED / "movements")
    unpackable = [cases.Unit(f"L{n}", "L", "North") for n in range(3)] + [cases.Unit("S", "S", "North")]
    assert len(replace(case, units=unpackable).units) == 4
    hopeless = [cases.Movement(0, "out", "S"), cases.Movement(1, "in", "L")]
    assert replace(yard, tracks=[cases.Track("", "1", 10)], units=[cases.Unit("u", "L")], movements=hopeless).movements


@pytest.mark.parametrize(
    "change", [{"km": float("nan")}, {"km": "3"}, {"name": 7}, {"departure": 0.5}, {"types": "S"}, {"arrival": None}]
)
def test_case_built_in_python_is_validated_too(change):
    case = cases.read_case(STORED / "case")
    with pytest.raises(cases.InputError, match=f"Trip .*, column {next(iter(change))}"):
        replace(case, trips=(replace(case.trips[0], **change), *case.trips[1:]))


def line(trips, types, max_units, units_of_each=10):
    return cases.Case(
        [cases.UnitType(f"T{n}", 50, 100) for n in range(types)],
        [cases.Track("X", "1", 1000)],
        [cases.Unit(f"T{n}-{k}", f"T{n}") for n in range(types) for k in range(units_of_each)],
        [
            cases.Trip(f"t{n}", "X", "X", 60 * n, 60 * n + 30, 1, next=f"t{n + 1}" if n + 1 < trips else None)
            for n in range(trips)
        ],
        settings=cases.Settings(max_units),
    )


@pytest.mark.parametrize("size", [(50_000, 3, 3, 2000), (1000, 4, 4), (10, 2, 50, 3), (2, 6, 12)])
def test_large_real_sizes_are_allowed(size):
    assert len(line(*size).trips) == size[0]


def test_oversized_files_are_refused_by_name(tmp_path, monkeypatch):
    case = copied(tmp_path) / "case"
    monkeypatch.setitem(limits.ROWS, "trips", 6)
    assert "limit of 6 rows of trips" in str(refusal(case))
    with open(case / "trips.csv", "wb") as file:
        file.truncate(limits.TABLE_BYTES + 1)
    assert "limit on file size is 50 MB" in str(refusal(case))


def test_zip_is_refused_by_its_unpacked_size(tmp_path):
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("trips.csv", bytes(2_000_000))
    with pytest.raises(cases.InputError, match="unpacked size is 1 MB"), open_files(tmp_path / "big.zip", None, 10**6):
        pass


def test_oversized_sheet_is_refused_by_name(tmp_path, monkeypatch):
    cases.write_case(line(100, 1, 1), tmp_path / "case.xlsx")
    monkeypatch.setitem(limits.ROWS, "trips", 6)
    assert "sheet trips: is past the limit of 6 rows of trips" in str(refusal(tmp_path / "case.xlsx"))


def test_failed_export_is_not_an_empty_yard(tmp_path):
    yard = copied(tmp_path) / "stays"
    (yard / "stays.csv").write_bytes(b"")
    assert "needs the table" in str(refusal(yard, cases.read_yard))
