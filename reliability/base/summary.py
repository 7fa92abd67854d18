"""Tables and lines of text that present a reliability run, on screen, in reports and exports."""

from dataclasses import dataclass
from typing import Any

from ...core.io.html import figure, joined, table, tag
from ...core.io.workbooks import data_frames
from ...core.notices import Notice
from ...core.verdicts import Outcome
from .comparisons import MOST_VARIABLES_SHOWN, Grid, comparison_grids, comparison_rows
from .estimate import Estimate, Estimates, SampleNotice, index_of


def warning_lines(found: Estimates) -> list[Notice]:
    """Return the warnings of all estimates in a run, merging those that limit states share."""
    groups: dict[Notice, dict[str, Notice]] = {}
    for name, estimate in found.limit_states.items():
        for x in estimate.warnings:
            groups.setdefault(x.sentence if isinstance(x, SampleNotice) else x, {})[name] = x
    lines: list[Notice] = []
    for sentence, own in groups.items():
        worst = max(own.values(), key=lambda x: x.voids_verdict)
        extents: dict[str, list[str]] = {}
        for name, x in own.items():
            extents.setdefault(x.extent if isinstance(x, SampleNotice) else "", []).append(name)
        if len(extents) > 1:
            each = (
                f"For {', '.join(x)} {text[0].lower()}{text[1:]}" for text, x in extents.items()
            )
            lines.append(SampleNotice.of(Notice(sentence, worst.kind, worst.place), " ".join(each)))
        else:
            shared = len(own) == len(found.limit_states) > 1
            lines.append(worst if shared else worst.framed(f"{', '.join(own)}: "))
    return lines


def _period(found: Estimates) -> str:
    """Return a phrase for the run's period, such as " over 50 years given the evidence", or ""."""
    events = [f"{found.events:g} events"] if found.events and found.events != found.years else []
    length = " in ".join(
        events + [f"{found.years} year{'s' * (found.years != 1)}"] * bool(found.years)
    )
    return f" over {length}" * bool(length) + " given the evidence" * bool(found.evidence)


def run_title(found: Estimates) -> str:
    """Return a run's title with method, seed and period: "Method mc, seed 1, over 50 years"."""
    title = f"Method {found.method}" + ("" if found.seed is None else f", seed {found.seed}")
    return title + (f",{period}" if (period := _period(found)) else "")


def interval_of(x: Estimate) -> str | None:
    """Return the interval of an estimate's failure probability as "low to high", or None."""
    return " to ".join(f"{p:.3g}" for p in x.interval) if x.interval else None


def verdict_label(x: Estimate) -> str:
    """Return a short label for an estimate's verdict on its target, such as "met" or "FAILS"."""
    if not x._is_trusted:
        return "CANNOT BE TRUSTED" if x.converged else "NOT CONVERGED"
    if x.verdict is None or x.target is None:
        return "no target"
    within = x.is_sampled and x.interval and x.least_index < x.target < index_of(x.interval[0])
    return x.verdict.outcome.label + ", within its interval" * bool(within)


def verdict(found: Estimates) -> str:
    """Return the verdict of a run on its target indices as one sentence, without the reasons."""
    outcome, period = found.verdict.outcome, _period(found)
    if outcome is Outcome.MET:
        return f"Verdict: every target index is met{period}."
    if outcome is Outcome.FAILS:
        missed = (name for name, x in found.limit_states.items() if x.meets_target is False)
        return f"Verdict: FAILS to reach the target index of {', '.join(missed)}{period}."
    unsure = [k for k, x in found.limit_states.items() if x.verdict and not x.meets_target]
    if unsure := [*unsure, *found.targets_left_out]:
        return f"Verdict: NOT SHOWN, since this run cannot tell for {', '.join(unsure)}."
    return f"Verdict: not shown, since there are no targets to meet{period}."


def has_targets(found: Estimates) -> bool:
    """Whether the model of a reliability run has target indices, even if the run left them out."""
    return bool(found.targets_left_out) or any(x.verdict for x in found.limit_states.values())


def has_form_index(found: Estimates) -> bool:
    """Whether any estimate of the run also has a FORM reliability index, for comparison."""
    return any(x.form_beta is not None for x in found.limit_states.values())


def grids(found: Estimates) -> list[Grid]:
    """Return the tables that present a reliability run, each as (title, headings, rows).

    The reliability indices come first. Targets, reference period, evidence, design points and
    sample statistics follow where the run has them.
    """
    estimates, has_form = found.limit_states.items(), has_form_index(found)
    header = ("Limit state", "Index", *["By FORM"] * has_form, "Pf", "Interval")
    header += ("Solves", "Collapsed", "No answer", "Converged")
    rows: list[tuple[Any, ...]] = []
    for name, x in estimates:
        probability = x.beta, *[x.form_beta] * has_form, x.pf, interval_of(x)
        counts = x.solves, x.collapsed, x.invalid + x.not_converged
        rows.append((name, *probability, *counts, "yes" if x.converged else "NO"))
    shown: list[Grid] = [(run_title(found), header, rows)]
    if targets := [(k, x.beta, x.target, verdict_label(x)) for k, x in estimates if x.target]:
        shown.append(("Targets", ("Limit state", "Index", "Target", ""), targets))
    if found.events:
        rows = [(name, x.pf_per_event, x.pf, x.pf_bound) for name, x in estimates]
        header = ("Limit state", "One event", "All events", "Bound 1 - (1 - p)^n")
        shown.append(("Reference period", header, rows))
    shown += comparison_grids(found)
    for name, x in estimates:
        if x.influence and x.design_point and x.characteristic and x.partial_factors:
            ranked = sorted(x.influence.items(), key=lambda item: -abs(item[1]))
            rows = [
                (k, round(a, 4), x.design_point[k], x.characteristic[k], x.partial_factors[k])
                for k, a in ranked[:MOST_VARIABLES_SHOWN]
            ]
            header = ("Variable", "Influence", "Design value", "Characteristic", "Partial factor")
            shown.append((f"Design point of {name}", header, rows))
    if found.statistics:
        rows = [(k, *x.values(), _top_variable(found, k)) for k, x in found.statistics.items()]
        header = ("Quantity", *next(iter(found.statistics.values())), "Follows most")
        shown.append(("Converged samples", header, rows))
    return shown


def _top_variable(found: Estimates, name: str) -> str:
    """Return the variable with the strongest rank correlation to an output, as "phi (-0.8)"."""
    variable, value = max(found.rank_correlations[name].items(), key=lambda item: abs(item[1]))
    return f"{variable} ({figure(round(value, 2))})"


def columns(found: Estimates) -> dict[str, dict[str, list[Any]]]:
    """Return all results of a reliability run for export, as {table: {column: values}}."""
    estimates = found.limit_states.items()
    keys = (
        "pf",
        "beta",
        "form_beta",
        "cov",
        "converged",
        "solves",
        "collapsed",
        "invalid",
        "not_converged",
        "pf_lower",
        "pf_per_event",
        "pf_bound",
    )
    last, (outcome, reasons) = ("target", "meets_target"), found.verdict
    parts = ("design_point", "influence", "characteristic", "partial_factors")
    rows: dict[str, list[dict[str, Any]]] = {
        "limit_states": [
            {
                "name": name,
                **{k: getattr(x, k) for k in keys},
                **dict(zip(("low", "high"), x.interval or (None, None), strict=True)),
                **{k: getattr(x, k) for k in last},
                "verdict": x.verdict and x.verdict.outcome.value,
                "reasons": x.verdict and " ".join(x.verdict.reasons),
            }
            for name, x in estimates
        ],
        "design_points": [
            {"name": name, "variable": variable, **{k: getattr(x, k)[variable] for k in parts}}
            for name, x in estimates
            for variable in x.influence or ()
        ],
        "statistics": [{"name": name, **x} for name, x in found.statistics.items()],
        "rank_correlations": [
            {"name": name, "variable": k, "value": v}
            for name, x in found.rank_correlations.items()
            for k, v in x.items()
        ],
        **comparison_rows(found),
        "verdict": [{"verdict": outcome.value, "reason": x} for x in reasons or [None]],
    }
    return {
        name: {key: [row[key] for row in listed] for key in listed[0]}
        for name, listed in rows.items()
        if listed
    }


@dataclass(frozen=True, kw_only=True)
class Reliability(Estimates):
    """The results of a reliability run, with an `Estimate` for each name in `limit_states`.

    Monte Carlo and Sobol sampling also give statistics of the outputs.
    """

    def to_pandas(self) -> dict[str, Any]:
        """Return every table of results as a pandas DataFrame, by the table's name."""
        return data_frames(columns(self))

    def _repr_html_(self) -> str:
        return tag("p", verdict(self)) + joined(
            tag("h3", title) + table(header, rows) for title, header, rows in grids(self)
        )
