import re
import shutil
from dataclasses import replace

import pytest

from cases import InputError
from rsum import read_instance, write_instance
from rsum.generate import generate_site
from rsum.instance import Gate, InitialTrain

SITE = generate_site(12, seed=2, joint=0.4, linked=0.6, closures=3)
LINKED = next(arrival for arrival in SITE.arrivals.values() if arrival.linked_departure)


@pytest.fixture
def folder(tmp_path):
    write_instance(SITE, tmp_path / "site")
    return tmp_path / "site"


def edit(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, path.read_text(), count=1, flags=re.MULTILINE)
    assert count
    path.write_text(text)


def test_a_zip_is_read_flat_or_with_its_folder(folder, tmp_path):
    assert read_instance(shutil.make_archive(tmp_path / "flat", "zip", folder)) == SITE
    assert read_instance(shutil.make_archive(tmp_path / "deep", "zip", tmp_path, "site")) == SITE


SAVINGS = {
    "as written": lambda text: text.encode(),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "Unicode text": lambda text: text.replace(";", "\t").encode("utf-16"),
    "commas": lambda text: text.replace(";\n", "\n").replace(";", ",").encode(),
    "decimal commas": lambda text: text.replace(".", ",").encode(),
    "short times": lambda text: re.sub(r"\b0?(\d+:\d\d):00;", r"\1;", text).encode(),
    "title and padding": lambda text: ("Week 12\n\n" + text.replace(";", " ; ") + ";;\n").encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_ordinary_saving_changes_nothing(folder, saving):
    for file in list(folder.iterdir()):
        data = SAVINGS[saving](file.read_text())
        file.unlink()
        (folder / file.name.upper()).write_bytes(data)
    assert read_instance(folder) == SITE


def test_awkward_names_come_back_as_they_were(tmp_path):
    trains = {name: InitialTrain(name, "Cat1", "Yard1", 12.5, 0) for name in ("=1+1", "a;b", 'say "hi"', "007", "Zoë")}
    write_instance(replace(SITE, initial_trains=trains), tmp_path)
    assert read_instance(tmp_path).initial_trains == trains


def test_an_uncovered_departure_costs_1000_unless_the_instance_says(folder):
    edit(folder / "parameters.csv", "uncovCost;1000", "uncovCost;250")
    assert read_instance(folder).parameters.uncov_cost == 250
    edit(folder / "parameters.csv", "uncovCost.*\n", "")
    assert read_instance(folder).parameters.uncov_cost == 1000


def test_a_link_between_gates_need_be_given_only_one_way(folder):
    edit(folder / "gates.csv", "^Platform1;B;1;.*\n", "")
    assert read_instance(folder).gates[Gate("Platform1", "B", 1)] == Gate("TrackGroup1", "A", 1)


@pytest.mark.parametrize(
    ("file", "pattern", "replacement", "message"),
    [
        ("prefPlat", r"Platform\d", "Platform99", "row 2, column platform, value 'Platform99': is not a platform"),
        ("prefPlat", r"Platform\d", "Yard1", "is not a platform"),
        ("arrivals", r";Cat\d", ";Cat9", "row 2, column cat, value 'Cat9'"),
        ("arrivals", r"d1 ", "", "column arrTime.*is not an instant"),
        ("arrivals", r"d1 ", "d9 ", "after the last day"),
        ("arrivals", r";remTBM", "", "column remTBM: this column is missing"),
        ("arrivals", r"^(Arr\d.*\n)", r"\1\1", "row 3, column idArrival.*twice"),
        ("arrivals", rf"({LINKED.train};)d\d ..", r"\1d1 00", "column linkedDep.*does not leave before"),
        ("departures", r"^(Dep\d.*);\d+;", r"\1;-5;", "column reqDBM, value '-5': must not be negative"),
        ("departures", r"^(Dep\d.*);\d+;", r"\1;nan;", "not a number"),
        ("departures", r"^(Dep\d.*)", r"\1x", "more cells than the header"),
        ("departures", r"DepSeq\d", "", "column depSeq: must not be blank"),
        ("initialTrains", r"Yard1", "TrackGroup1", "is a track group"),
        ("facilities", r";D;", ";X;", "must be D or T"),
        ("yards", r"Yard2", "Platform1", "twice"),
        ("yards", r"Yard2;4", "Yard2;4.5", "whole number"),
        ("gates", r"^Platform1;B;1;TrackGroup1;A;1", "Platform1;B;1;TrackGroup1;A;2", "two different places"),
        ("gates", r"\Z", "Platform1;B;2;;;;\n", "more than one gate on side B"),
        ("arrDepSequences", r"TrackGroup1;2", "TrackGroup1;1", "twice for ArrSeq1"),
        ("jointArrDep", r"^JointArr1;", "JointArr9;", "is not the joint train"),
        ("reuses", r"^(Arr\d.*\n)", r"\1\1", "twice"),
        ("imposedConsumptions", r";[AB]\d;", ";C1;", "is not a gate"),
        ("parameters", r"maxMaint", "maxMain", "is not a parameter"),
        ("parameters", r"^maxMaint.*\n", "", "has no row for maxMaint"),
    ],
)
def test_a_fault_is_refused_with_its_place(folder, file, pattern, replacement, message):
    edit(folder / f"{file}.csv", pattern, replacement)
    with pytest.raises(InputError, match=rf"{file}\.csv.*{message}"):
        read_instance(folder)


def test_missing_files_are_named(folder):
    (folder / "yards.csv").unlink()
    with pytest.raises(InputError, match=r"lacks yards\.csv"):
        read_instance(folder)


def test_sncf_s_week(shared):
    week = read_instance(shared / "roadef/sncf-2013")
    assert [len(t) for t in (week.arrivals, week.departures, week.linked_arrival, week.initial_trains)] == [
        1235,
        1235,
        475,
        37,
    ]
    first = week.arrivals["Arr1"]
    assert (first.time, first.dbm, first.tbm, week.parameters.rem_t_cost) == (21_240, 860, 33_000, 5e-5)
    assert week.joints["JointArr1"] == ("Arr2", "Arr3")
