"""Tables 1 to 3: the track assignment methods and the swaps, as published, on the bundled yards."""

from collections.abc import Iterator, Mapping, Sequence

from milp import Budget
from rollyard.bench.paper.records import Finding, Protocol, Table, Tell, always, ever, mostly, number, tally
from rollyard.bench.table import Row
from rollyard.bench.tap import describe, measure, optima
from rollyard.bench.yards import read_yards

PUBLISHED = ("bap", "bac1", "bac2", "fel")

Runs = Mapping[str, Row]
"""One yard's row of `bench tap` for each published method, and for "fast", which supplies the optimum."""


def yard_tables(protocol: Protocol, budget: Budget, tell: Tell) -> Iterator[Table]:
    """After Ctrl-C, only the tables that were complete."""
    bundled = read_yards([], "tap", "stays")
    smallest = sorted(bundled, key=lambda yard: len(yard.stays))[: protocol.yards]
    yards = sorted(smallest, key=lambda yard: yard.name)
    yield Table(1, "The yards", [describe(yard) for yard in yards])
    results: list[Runs] = []
    for yard in yards:
        runs = {}
        for row in measure(yard, ["fast", *(f"{name}-published" for name in PUBLISHED)], protocol.yard_seconds, budget):
            tell(f"{yard.name} {row['method']}: {row['status']}, {row['seconds']:.2f} s")
            runs[str(row["method"]).removesuffix("-published")] = row
        if budget.interrupted:
            return
        results.append(runs)
    yield Table(2, "Track assignment", list(map(_method_row, results)), method_findings(results))
    yield Table(3, "Unit swapping", list(map(_swap_row, results)), swap_findings(results))


def _optimum(runs: Runs) -> float | None:
    return next((float(str(fewest)) for fewest in optima(list(runs.values())).values()), None)


def _ended(run: Row) -> bool:
    return run["status"] != "time_limit"


def _method_row(runs: Runs) -> Row:
    columns = {
        "bap": ("root", "unparked", "columns", "nodes", "depth", "seconds"),
        "bac1": ("seconds",),
        "bac2": ("seconds", "gap_pct"),
        "fel": ("root", "unparked", "seconds"),
    }
    figures = {f"{name}_{column}": runs[name][column] for name in columns for column in columns[name]}
    optimum = _optimum(runs)
    return {
        "yard": runs["fast"]["yard"],
        "optimum": None if optimum is None else round(optimum),
        **{label.replace("_seconds", "_s"): figure for label, figure in figures.items()},
        "out_of_time": " ".join(name for name in PUBLISHED if not _ended(runs[name])),
    }


def _swap_row(runs: Runs) -> Row:
    """Our own heuristic stands beside the paper's two runs of Algorithm 1."""
    row = {"yard": runs["fast"]["yard"], "before": runs["fast"]["unparked"]}
    for name, label in ("bap", "bap"), ("bac1", "bac1"), ("fast", "ours"):
        run = runs[name]
        row[f"{label}_unparked"], row[f"{label}_swaps"] = run["after_swaps"], run["swaps"]
        row[f"{label}_s"] = round(number(run, "seconds") + number(run, "swap_seconds"), 4)
    return row


def _quicker(results: Sequence[Runs], method: str, *others: str) -> list[bool]:
    """For each yard on which one of them ran to its end, whether `method` was the first to."""
    decided = [runs for runs in results if any(_ended(runs[name]) for name in (method, *others))]
    return [
        method == min((method, *others), key=lambda name: (not _ended(runs[name]), number(runs[name], "seconds")))
        for runs in decided
    ]


def method_findings(results: Sequence[Runs]) -> list[Finding]:
    """Those of Table 2. A run that met the time limit counts as slower than any that did not, and as no miss."""
    known = [(runs, optimum) for runs in results if (optimum := _optimum(runs)) is not None]
    missed = [number(runs["fel"], "unparked") > optimum for runs, optimum in known if _ended(runs["fel"])]

    def excesses(name: str) -> list[float]:
        return [number(runs[name], "root") - optimum for runs, optimum in known if runs[name]["root"] is not None]

    too_high = [excess > 1e-4 for excess in excesses("fel")]
    tight = [abs(excess) < 1e-4 for excess in excesses("bap")]
    first, over_bac2 = _quicker(results, "bac1", "bap", "bac2"), _quicker(results, "bac1", "bac2")
    over_bap = _quicker(results, "fel", "bap")
    return [
        Finding("BAC1 is the quickest exact method", "9 of 11 yards", tally(first, "yards"), mostly(first)),
        Finding("BAC1 is quicker than BAC2", "11 of 11 yards", tally(over_bac2, "yards"), mostly(over_bac2)),
        Finding("BAP's root bound is the optimum", "11 of 11 yards", tally(tight, "yards"), always(tight)),
        Finding("FEL can miss the optimum", "8 of 11 yards", tally(missed, "yards"), ever(missed)),
        Finding("FEL's root value can exceed the optimum", "10 of 11 yards", tally(too_high, "yards"), ever(too_high)),
        Finding("FEL is quicker than BAP", "9 of 11 yards", tally(over_bap, "yards"), mostly(over_bap)),
    ]


def swap_findings(results: Sequence[Runs]) -> list[Finding]:
    """That of Table 3, on the runs that began from an optimal parking with units left out."""
    starts = [runs[name] for runs in results for name in ("bap", "bac1")]
    parked = [run["after_swaps"] == 0 for run in starts if run["status"] == "optimal" and run["unparked"]]
    return [Finding("Algorithm 1 mostly parks every unit", "15 of 20 runs", tally(parked, "runs"), mostly(parked))]
