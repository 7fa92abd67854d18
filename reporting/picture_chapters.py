"""The report's chapters that are mostly pictures: drawings, envelopes, load paths and cases."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..core.errors import JettyfemError
from ..core.io.html import Markup, joined, table, tag
from ..fem.input.case_parts import sources_of
from ..fem.input.stages import is_followed
from ..fem.model import Model
from ..fem.results.load_path import pushover
from ..fem.results.result import Result, berthing_response, solve
from ..fem.results.units import per_metre
from ..fem.results.verdicts import counts
from ..fem.structure.connectors import ConnectorKey
from ..fem.structure.structure import Structure
from ..fem.studies.energy_split import has_berthed, ships_energy
from ..fem.studies.summary_grids import output_grid, rounded
from .choices import MEMBERS, governing_members
from .page import Chapter, shown, titled
from .pictures import drawings, member_charts, path_charts, wall_charts
from .plots import most_stressed
from .scene import Scene

MOST_ENVELOPES, MOST_PATHS, MOST_STAGES, ON_A_PAGE = 4, 3, 24, 6
"""Limits on a report's charts.

In order: members with an envelope, berthing or pushover curves, stages with wall pressures, and
such stages in one figure.
"""


def drawings_chapter(
    structure: Structure, case: str | None, member: str | None, scene: Scene
) -> Chapter:
    """Return the report's chapter with the plan, the sections and (on screen only) the 3D view.

    The drawings show the loads of `case`, and the sections are cut through `member`.
    """
    loads = f"With the loads of case {case}" if case else ""
    return Chapter(
        "Drawings",
        [
            *(shown(x, "The plan.") for x in drawings.draw_plans(structure, loads, member)),
            shown(
                drawings.draw_sections(structure, loads, member),
                "Sections. Members that lie beside the cut are faint.",
            ),
            scene._body(),
        ],
    )


def envelopes_chapter(summary: Mapping[str, Any], results: Sequence[Result]) -> Chapter:
    """Return the report's chapter with each output's extremes, and the members' force envelopes.

    Envelopes are drawn for the most critical members. The chapter is empty with fewer than two load
    cases or stages.
    """
    if sum(x._is_reached for x in results) < 2:
        return Chapter("Envelopes", [])
    rows = {name: x for kind in MEMBERS for name, x in summary[kind].items() if x}
    caption = (
        "The band of {} at the end of each case and stage. A dot is the greatest on the way to "
        "those, as in the tables."
    )
    charts = (
        shown(member_charts.chart_envelope(results, x, rows[x]), caption.format(x))
        for x in [x for x in governing_members(summary) if x in rows][:MOST_ENVELOPES]
    )
    return Chapter("Envelopes", [titled(*output_grid(summary)), *charts])


def walls_chapter(model: Model, results: Sequence[Result], chosen: Sequence[Result]) -> Chapter:
    """Return the report's chapter with the earth and water pressures on each wall.

    Of the `results`, it shows the construction stages and those `chosen` to be reported in detail:
    the first `MOST_STAGES` of them, for each wall.
    """
    parts = []
    own = [
        x
        for x in results
        if x._is_reached and (x in chosen or len(x.stages) > 1 or is_followed(model, x.case))
    ]
    caption = (
        "Per metre of wall, and without a wall factor. A passive limit may run off the picture."
    )
    for wall in model.walls:
        for first in range(0, min(len(own), MOST_STAGES), ON_A_PAGE):
            parts.append(
                shown(wall_charts.chart_pressures(own[first : first + ON_A_PAGE], wall), caption)
            )
    return Chapter("Pressures on walls", parts)


def _berthings(results: Sequence[Result]) -> list[Result]:
    """Return the results in which a ship berths, the greatest berthing energy first.

    A load case may take the reactions of a separate berthing case as its loads. Such a berthing is
    solved here and included.
    """
    found = {x.case: x for x in results if has_berthed(x)}
    for result in results:
        model = result._response.model
        for name in (x for x in sources_of(model.cases, result.case) if x not in found):
            found[name] = solve(
                berthing_response(result, name), result._response._completed(dict(result._given))
            )
    return sorted(filter(has_berthed, found.values()), key=ships_energy, reverse=True)


def berthing_chapter(results: Sequence[Result], chosen: Sequence[Result]) -> Chapter:
    """Return the report's chapter with the force-deflection curve and energy split of berthings.

    It shows the berthings in the cases `chosen` to be reported in detail, and in their earlier
    stages. If they have none, it shows the berthing of greatest energy in all `results`.
    """
    stages = [y for x in chosen for y in x.stages.values()]
    caption = (
        "The area under the curve is the energy that is absorbed. Other work is that of friction "
        "and of the other loads, which add to what the structure stores."
    )
    own = _berthings(stages)[:MOST_PATHS] or _berthings(results)[:1]
    return Chapter("Berthing", [shown(path_charts.chart_berthing(x), caption) for x in own])


def _pushover(result: Result) -> Iterator[Markup]:
    try:
        push = pushover(result._response, result._given)
    except JettyfemError as error:
        yield tag("p", f"There is no pushover: {error}")
        return
    per = path_charts.per_metre_suffix(result)
    yield shown(
        path_charts.chart_pushover(push, result),
        "The loads or the ship of the case go on until the structure gives way. A hinge has its "
        "number where it begins to yield.",
    )
    rows = [
        (f"Hinge {i}", x["member"], rounded(x["z"], 2), x["load"], x["deflection"])
        for i, x in enumerate(push["hinges"], 1)
    ]
    reached = ((k, x) for k, x in push["limit_states"].items() if x)
    rows += [(f"{k} is reached", None, None, x["load"], x["deflection"]) for k, x in reached]
    header = "On the way", "Member", "Level [m]", f"Load [kN{per}]", "Deflection [m]"
    yield titled("", header, sorted(rows, key=lambda x: x[-1]))
    if own := [x for x in push["warnings"] if x not in result.warnings]:
        yield tag("ul", joined(tag("li", f"In this pushover: {x}") for x in own), "warnings")


def pushover_chapter(chosen: Sequence[Result]) -> Chapter:
    """Return the report's chapter of pushover curves, for the results `chosen` to be detailed.

    Of each result, one loaded stage in which members may yield is pushed to failure. That is the
    last such stage that is a berthing or follows no other, or failing that simply the last.
    """
    found: dict[Result, None] = {}
    for result in chosen:
        loaded = [
            x
            for x in result.stages.values()
            if x._solution and x._is_reached and x._solution.structure.case.yielding
            if has_berthed(x) or x._solution.structure.total_load()
        ]
        pushed = [
            x
            for x in loaded
            if x._response.model.cases[str(x.case)].after is None or has_berthed(x)
        ]
        found |= dict.fromkeys((pushed or loaded)[-1:])
    return Chapter("Pushover", [part for x in list(found)[:MOST_PATHS] for part in _pushover(x)])


def _forces(result: Result) -> Iterator[Markup]:
    """Yield HTML tables of a result's tie, fender and spring forces, reactions and statics."""
    model = result._response.model
    rows = [
        (f"{kind} {name}", force, per_metre(model, "kN", getattr(model, f"{kind}s")[name].node))
        for kind in ("tie", "fender")
        for name, force in getattr(result, f"{kind}s").items()
    ]
    for name, force in result.springs.items():
        assert result._solution is not None
        node, push, _ = result._solution.structure.connectors[
            ConnectorKey("spring", name)
        ].nodal_loads[0]
        rows.append((f"spring {name}", force, per_metre(model, "kN" if any(push) else "kNm", node)))
    yield titled("Ties, fenders and springs", ("", "Force", "Unit"), rows)
    per = path_charts.per_metre_suffix(result)
    header = [f"{x}{y} [kN{'m' * (x == 'm')}{per}]" for x in "fm" for y in "xyz"]
    held = {k: x for k, x in result.reactions.items() if k in model.nodes}
    groups = {k.replace("_", " "): x for k, x in result.statics.items() if k != "error"}
    for title, own in (("Reactions", held), ("Statics check, about the first node", groups)):
        yield titled(
            title,
            ("", *header),
            ((k, *(rounded(v, 3) for v in x.values())) for k, x in own.items()),
        )
    yield tag("p", f"The sum is {result.statics['error']:.0e} of what was added up.")


def _in_full(
    result: Result, summary: Mapping[str, Any], governs: Sequence[str], judged: bool
) -> Iterator[Markup]:
    """Yield the HTML that reports one load case in detail: outputs, margins, diagrams and forces.

    `governs` names what the case governs. Margins get a verdict only if `judged` is set.
    """
    name, (lines, grids) = result.case or "default", result._summary()
    made_of = summary["cases"][name]["made_of"]
    yield tag("h3", f"Case {name}" + f", which governs {', '.join(governs)}" * bool(governs))
    yield tag("p", " ".join([*[f"It is {made_of}."] * bool(made_of), *lines]), "lead")
    outputs = grids[0][0], [row for row in grids[0][1] if counts(result, row[0])]
    shown_columns = slice(None if judged else 2)
    margins = grids[1][0][shown_columns], [row[shown_columns] for row in grids[1][1]]
    yield tag("div", joined([table(*outputs), table(*margins)]), "beside")
    yield from (titled("", *x) for x in grids[2:4])
    if result._solution is None or not result._is_reached:
        return
    if members := result._solution.structure.members:
        named = [x for x in governing_members(summary, name) if x in members][:2]
        named = named or [most_stressed(result)]
        yield shown(drawings.draw_deformed(result, named[0]), f"The end of case {name}.")
        for member in named:
            caption = (
                f"{member} at the end of case {name}, in its own axes, with its greatest values."
            )
            yield shown(member_charts.chart_profile(result, member), caption)
    if (
        result.status == "collapsed"
        and not has_berthed(result)
        and result._solution.structure.total_load()
    ):
        yield shown(path_charts.chart_curve(result), "The way to the collapse.")
    yield from _forces(result)


def details_chapter(
    summary: Mapping[str, Any], chosen: Mapping[Result, Sequence[str]], *, asked: bool, judged: bool
) -> Chapter:
    """Return the report's chapter with the outputs, margins, diagrams and forces of chosen cases.

    `chosen` maps each result to the names of what it governs, such as limit states. `asked` says
    whether the user named any cases, which changes the title. The limit state margins are marked as
    met or failed only if `judged` is set.
    """
    parts = [
        part
        for result, governs in chosen.items()
        for part in _in_full(result, summary, governs, judged)
    ]
    return Chapter("Cases in full" if asked else "The cases that govern", parts)
