"""Tables that compare reliability before and after updating with evidence, and year by year."""

from collections.abc import Iterator, Mapping
from typing import Any

from .estimate import Estimate, Estimates, index_of

Grid = tuple[str, tuple[str, ...], list[tuple[Any, ...]]]
"""A table for display, as (title, column headings, rows)."""
MOST_VARIABLES_SHOWN, YEARS_SHOWN = 15, 10
STATISTICS = ("mean", "std", "5%", "50%", "95%")


def _band(interval: tuple[float, float] | None) -> str | None:
    """Return a probability interval as text in reliability indices, such as "3.10 to 3.25"."""
    return interval and " to ".join(f"{index_of(p):.2f}" for p in interval[::-1])


def most_changed(found: Estimates) -> list[str]:
    """Return the names of the random variables, those that the evidence changed most first.

    The measure is the change in the mean plus the change in the standard deviation, both absolute,
    over the prior standard deviation.
    """

    def change(name: str) -> float:
        old, new = found.variables[name]["before"], found.variables[name]["after"]
        apart = abs(new["mean"] - old["mean"]) + abs(new["std"] - old["std"])
        return float(apart / (old["std"] or 1.0))

    return sorted(found.variables, key=change, reverse=True)


def _of_evidence(found: Estimates) -> Iterator[Grid]:
    """Yield tables of the evidence, and of the indices and variables before and after updating."""
    header = "Evidence", "Case", "Says", "Same as now", "Drawn anew", "Known"
    rows = [(name, *(y or None for y in x.values())) for name, x in found.evidence.items()]
    yield "Evidence", header, rows
    indices = [
        (name, x.before.beta, _band(x.before.interval), x.beta, _band(x.interval), round(worth))
        for name, x in found.limit_states.items()
        if x.before and (worth := x.effective_samples)
    ]
    titles = "Limit state", "Index before", "Interval", "Index after", "Interval"
    yield "What the evidence changes", (*titles, "Effective samples"), indices
    keys = "mean", "std", "5%", "95%"
    variables = [
        (name, *(x["before"][k] for k in keys[:2]), *(x["after"][k] for k in keys))
        for name in most_changed(found)[:MOST_VARIABLES_SHOWN]
        for x in [found.variables[name]]
    ]
    titles = "Variable", "Mean before", "Std before", "Mean after", "Std after"
    yield "The variables that change most", (*titles, "5% after", "95% after"), variables


def _of_years(name: str, estimate: Estimate) -> Grid:
    """Return a table of one limit state's yearly and cumulative index, for selected years."""
    last, missed = len(estimate.years), estimate.target_missed.values()
    every = next(x for x in (1, 2, 5, 10, 20) if last <= YEARS_SHOWN * x)
    rows = [
        (
            *(x["year"], x["age"], x["beta"], _band(x["interval"])),
            *(x["cumulative_beta"], _band(x["cumulative_interval"])),
        )
        for x in estimate.years
        if x["year"] in (1, last, *missed) or not x["year"] % every
    ]
    header = "Year", "Age", "Yearly index", "Interval", "Cumulative index", "Interval"
    return f"{name} year by year, given survival so far", header, rows


def comparison_grids(found: Estimates) -> list[Grid]:
    """Return the display tables on updating with evidence and on the reliability year by year.

    The list is empty for a run that has neither evidence nor years.
    """
    grids, estimates = [*_of_evidence(found)] if found.evidence else [], found.limit_states.items()
    missed = [
        (name, x.target, *(year or f"not in {found.years}" for year in x.target_missed.values()))
        for name, x in estimates
        if x.target_missed
    ]
    header = "Limit state", "Target", "Cumulative index", "Yearly index"
    grids += [("The first year below the target", header, missed)] * bool(missed)
    return grids + [_of_years(name, x) for name, x in estimates if x.years]


def _flat(year: Mapping[str, Any]) -> dict[str, Any]:
    """Return one year's results with each interval split into a `low` and a `high` entry."""
    found = {key: x for key, x in year.items() if not key.endswith("interval")}
    for kind in ("", "cumulative_"):
        found[f"{kind}low"], found[f"{kind}high"] = year[f"{kind}interval"]
    return found


def comparison_rows(found: Estimates) -> dict[str, list[dict[str, Any]]]:
    """Return the complete tables on evidence and years for export, as lists of rows by table name.

    The tables are `evidence`, `before_and_after`, `variables` and `years`.
    """
    estimates = found.limit_states.items()
    return {
        "evidence": [{"name": name, **x} for name, x in found.evidence.items()],
        "before_and_after": [
            {"name": name, "pf_before": x.before.pf, "beta_before": x.before.beta}
            | {"pf": x.pf, "beta": x.beta, "effective_samples": x.effective_samples}
            for name, x in estimates
            if x.before
        ],
        "variables": [
            {"name": name, **{f"{k}_{when}": x[when][k] for when in x for k in STATISTICS}}
            for name, x in found.variables.items()
        ],
        "years": [{"name": name, **_flat(year)} for name, x in estimates for year in x.years],
    }
