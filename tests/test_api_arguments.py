"""The Python API refuses nonsense as the files do, and names the argument."""

import inspect
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import cases
import rollyard
from tests.cases.stored import STORED, STORED_2

CASE, PLAN = cases.read_case(STORED_2 / "case"), cases.read_plan(STORED_2 / "plan")
YARD = cases.read_yard(STORED / "movements")
RECORDS = [
    *(table[0] for table in vars(CASE).values() if isinstance(table, tuple) and table),
    CASE.settings,
    cases.Target("X", "S", 1),
    YARD.movements[0],
    cases.Stay("u", "S", 0, 1),
]


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: type(record).__name__)
@pytest.mark.parametrize("nonsense", [math.nan, -1e12, object(), np.zeros(2)], ids=["NaN", "minus", "object", "array"])
def test_a_record_refuses_nonsense_in_any_field_that_it_can_judge(record, nonsense):
    for field, _, _ in record._columns:
        with pytest.raises(cases.InputError, match=f"{type(record).__name__}.*, column {field}, value"):
            replace(record, **{field: nonsense})


def test_valid_values_of_other_libraries_pass():
    trip = cases.Trip("t", "X", "Y", np.int64(0), np.int32(60), np.float32(1.5), turns=np.True_, types=["S"])
    assert trip.types == ("S",)
    assert cases.check_plan(CASE, replace(PLAN, trains={t: list(units) for t, units in PLAN.trains.items()})).valid


@pytest.mark.parametrize(
    ("whole", "change"),
    [
        (CASE, {"trips": None}),
        (CASE, {"units": [{"unit": "a"}]}),
        (CASE, {"settings": {"max_units": 2}}),
        (YARD, {"movements": "in"}),
        (PLAN, {"trains": [("a", "S1")]}),
        (PLAN, {"trains": {"a": "S1"}}),
        (PLAN, {"moves": [(0, "X")]}),
        (PLAN, {"summary": None}),
    ],
)
def test_a_table_of_the_wrong_type_is_named(whole, change):
    with pytest.raises(cases.InputError, match=f": {next(iter(change))} must"):
        replace(whole, **change)


@pytest.mark.parametrize("time", ["6:00", None, math.nan])
def test_a_plan_with_a_value_of_the_wrong_type_names_it(time):
    plan = replace(PLAN, moves=(replace(PLAN.moves[0], time=time), *PLAN.moves[1:]))
    with pytest.raises(cases.InputError, match="moves, row 1, column time"):
        assert all(map(str, cases.check_plan(CASE, plan).faults))
        plan.write(STORED / "plan/trains.csv/never")


@pytest.mark.parametrize("name", [name for name in rollyard.__all__ if name.islower()])
def test_each_public_function_names_an_argument_of_the_wrong_type(name):
    function = getattr(rollyard, name)
    needed = [each for each in inspect.signature(function).parameters.values() if each.default is each.empty]
    with pytest.raises(TypeError, match=f"{name}.* must be "):
        function(*[3.5] * len(needed))
    assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.parametrize("option", [{"time_limit": math.nan}, {"time_limit": "60"}, {"swap": "no"}, {"method": None}])
def test_an_option_of_the_wrong_type_is_named(option):
    with pytest.raises(cases.InputError, match=f"assign_tracks: {next(iter(option))} must be"):
        rollyard.assign_tracks(YARD, **option)


@pytest.mark.parametrize("option", [{"gap": "1%"}, {"time_limit": math.nan}, {"start": "plan"}, {"on_progress": True}])
def test_solve_names_an_option_of_the_wrong_type(option):
    with pytest.raises(cases.InputError, match=f"solve: {next(iter(option))} must be"):
        rollyard.solve(CASE, **option)


@pytest.mark.parametrize("name", [name for name in rollyard.__all__ if name.startswith("read_")])
def test_a_missing_path_is_an_input_error(name, tmp_path):
    for path in ("nothing", "nothing.xlsx", "nothing.zip"):
        with pytest.raises(cases.InputError, match=path):
            getattr(rollyard, name)(tmp_path / path)
