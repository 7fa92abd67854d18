"""The opening section of a report: the verdict, each limit state, and every warning."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..core.io.html import Markup, NumberCell, joined, table, tag
from ..core.notices import with_their_cases
from ..core.verdicts import Outcome
from ..fem.results.result import Result
from ..fem.studies.summary_grids import collapse_grid, output_grid, verdict, verdict_grid
from ..reliability.base import summary as runs
from ..reliability.base.estimate import Estimate, SampleNotice, index_of
from .page import titled


def _marked(text: str) -> Any:
    """Return a verdict's text in bold red if it starts with a word in capitals, such as FAILS."""
    return tag("b", text, "bad") if text.split()[0].isupper() else text


def _gauge(utilisation: float | None) -> Any:
    """Return a table cell that shows a utilisation as a bar and as a number."""
    if utilisation is None:
        return None
    scale = {"max": "1.2", "low": "0.9", "high": "1", "optimum": "0"}
    meter = tag("meter", "", value=f"{utilisation:.3f}", **scale)
    return NumberCell(joined([meter, utilisation]))


def limit_states(summary: Mapping[str, Any]) -> list[Markup]:
    """Return two HTML tables: the limit states, and the load cases with no equilibrium."""
    _, header, rows = verdict_grid(summary)
    limits = table(header, ((k, _gauge(x), _marked(ok), *rest) for k, x, ok, *rest in rows))
    title, header, rows = collapse_grid(summary, every=False)
    return [limits, titled(title, header, ((k, _marked(x), made) for k, x, made in rows))]


def warnings_of(results: Sequence[Result]) -> list[str]:
    """Return each warning of the results once, naming its load cases unless it holds for all."""
    return [*with_their_cases({str(x.case): x.warnings for x in results})]


def _warning(text: str) -> Markup:
    """Return a warning as an HTML list item, with the samples that it applies to in small print."""
    if isinstance(text, SampleNotice):
        return tag("li", joined([text.sentence, tag("small", f" {text.extent}")]))
    return tag("li", text)


def _header(
    title: str, line: str, style: str, body: Iterable[Markup], warnings: list[str]
) -> Markup:
    """Return a report's HTML header: the title, the verdict `line`, the body and the warnings.

    `style` is the CSS class that colours the verdict: "good", "bad" or "".
    """
    count = f"{len(warnings)} warnings" if len(warnings) > 1 else "warning"
    banner = tag("p", line + f" Read the {count} below." * bool(warnings), f"verdict {style}")
    listed = tag("ul", joined(map(_warning, warnings)), "warnings")
    end = [tag("h4", "Warnings"), listed] if warnings else [tag("p", "There are no warnings.")]
    return tag("header", joined([tag("h1", title), banner, *body, *end], "\n"))


def of_results(title: str, summary: Mapping[str, Any], warnings: list[str]) -> Markup:
    """Return the opening section of a report on load cases: verdict, limit states and warnings."""
    style = "bad" if not summary["passes"] else "good" * bool(summary["limit_states"])
    body = [tag("p", x) for x in summary["reasons"]] + limit_states(summary)
    body += [titled(*output_grid(summary))] * (not summary["limit_states"])
    if summary["walls"]:
        body.append(tag("p", "The forces in a wall and in its ties are per metre of its run."))
    return _header(title, verdict(summary), style, body, warnings)


def _index(x: Estimate) -> Any:
    """Return an estimate's reliability index, or its lower bound as text if no sample failed."""
    if x.pf == 0.0 and x.interval:
        return f"over {index_of(x.interval[1]):.2f}: no failure was found"
    return x.beta


def of_run(title: str, run: runs.Reliability, scope: str, warnings: list[str]) -> Markup:
    """Return the opening section of a reliability report: verdict, indices and warnings.

    `scope` is a phrase that names the sampled load cases, such as " in case ULS".
    """
    estimates, (outcome, reasons) = run.limit_states.items(), run.verdict
    style = "good" if outcome is Outcome.MET else "bad" * runs.has_targets(run)
    by_form = runs.has_form_index(run)
    rows = [
        (
            *(name, _index(x), *[x.form_beta] * by_form, x.target),
            *(_marked(runs.verdict_label(x)), x.pf, runs.interval_of(x)),
        )
        for name, x in estimates
    ]
    header = ("Limit state", "Index", *["By FORM"] * by_form, "Target", "Verdict")
    body = [
        *(tag("p", reason) for reason in reasons),
        table((*header, "Probability of failure", "Its interval"), rows),
        tag("p", f"{runs.run_title(run)}{',' * bool(scope)}{scope}."),
    ]
    return _header(title, runs.verdict(run), style, body, warnings)
