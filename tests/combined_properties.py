"""What must hold of every model. Each property takes its tables, its results and random choices."""

import copy

import numpy as np
from combined_models import (
    Draw,
    combined_model,
    with_a_site,
    with_design,
    with_history,
    with_yielding,
)
from combined_results import (
    LOADS,
    MESH,
    SOLVER,
    STEPS,
    assert_alike,
    holder,
    model_of,
    numbers,
    results,
    same_mesh,
)

import jettyfem as jf
from jettyfem.reliability.updating.model_at_time import SolveCounter

VECTORS = {"rake", "group_effect", "force", "direction", "friction", "current", "wind"}


def _is_level(place):
    """That of a row, which cannot be scaled without changing their order."""
    return "layers" in place and isinstance(place[-2], int) and place[-1] == 0


def a_parameter_gives_what_is_typed(tables, wanted, draw):
    scalable = {
        "su",
        "phi",
        "k",
        "eps50",
        "delta",
        "thickness",
        "stiffness",
        "gap",
        "prestress",
        "rake",
        "height",
        "reaction",
        "at",
        "toe",
        "inertia",
    }
    places = [x for x in numbers(tables) if scalable & set(x) and not _is_level(x)]
    given = {}
    for place in dict.fromkeys(draw.pick(*places) for _ in range(3)):
        name, typed = f"p{len(given)}", holder(tables, place)[place[-1]]
        near = {"toe", "phi", "at"} & set(place)
        given[name], tables["parameters"][name] = (
            typed,
            typed * (draw(0.9, 1) if near else draw(0.5, 1.6)),
        )
        holder(tables, place)[place[-1]] = name
    assert_alike(results(tables, **given), wanted, MESH)


def splitting_changes_nothing(tables, wanted, draw):
    soil, share = tables["soils"]["bed"], draw(0.1, 0.9)
    layers = soil["layers"]
    index = draw.pick(*range(len(layers)))
    upper, lower = layers[index], copy.deepcopy(layers[index])
    bottom = layers[index + 1]["top"] if index + 1 < len(layers) else soil["bottom"]
    lower["top"] += share * (bottom - upper["top"])
    for key in (key for key, value in upper.items() if isinstance(value, list)):
        upper[key][1] = lower[key][0] = upper[key][0] + share * (upper[key][1] - upper[key][0])
    layers.insert(index + 1, lower)
    for pair in (x for x in layers[-1].values() if isinstance(x, list)):
        pair[1] += 0.3 * (pair[1] - pair[0])
    soil["bottom"] += 0.3 * (soil["bottom"] - layers[-1]["top"])
    nodes = tables["nodes"]
    for member in (*tables.get("beams", {}).values(), *tables.get("walls", {}).values()):
        a, b = (np.array(nodes[x]) for x in member["nodes"][:2])
        nodes["cut"] = (a + share * (b - a)).tolist()
        member["nodes"].insert(1, "cut")
    for pile in tables.get("piles", {}).values():
        section = pile.pop("section")
        pile["segments"] = [
            {"down_to": share * pile["toe"], "section": section},
            {"section": section},
        ]
    assert_alike(results(tables), wanted, MESH)


def turning_changes_nothing(tables, wanted, draw):
    angle = 0.0 if "walls" in tables else draw(0, 2 * np.pi)
    cos, sin, far = float(np.cos(angle)), float(np.sin(angle)), (draw(-500, 500), draw(-500, 500))

    def turned(vector, shift=(0.0, 0.0)):
        x, y, *rest = vector
        if isinstance(x, str) or isinstance(y, str):
            return [f"{cos} * ({x}) - {sin} * ({y})", f"{sin} * ({x}) + {cos} * ({y})", *rest]
        return [cos * x - sin * y + shift[0], sin * x + cos * y + shift[1], *rest]

    tables["nodes"] = {name: turned(x, far) for name, x in tables["nodes"].items()}
    actions = (y for x in tables["cases"].values() for y in (x, *x["loads"], x.get("berthing", {})))
    for table in (*tables.get("piles", {}).values(), *actions):
        for key in table.keys() & VECTORS:
            table[key] = turned(table[key])
        if "movement" in table:
            table["movement"] = [[level, *turned(way)] for level, *way in table["movement"]]
    if "seabed" in (soil := tables["soils"]["bed"]):
        soil["seabed_direction"] = turned(soil["seabed_direction"])
        further = float(np.dot(soil["seabed_direction"], far))
        soil["seabed"] = [[distance + further, level] for distance, level in soil["seabed"]]
    assert_alike(results(tables), wanted, same_mesh(tables))


def a_link_is_a_stiff_beam(tables, wanted, draw):
    if "links" not in tables:
        return
    link = tables.pop("links")["rigid"]
    tables["materials"]["stiff"] = {"E": 210e6 * 1e6, "nu": 0.3, "unit_weight": 0.0}
    tables["sections"]["stiff"] = tables["sections"]["tube"] | {"material": "stiff"}
    arms = {f"to_{x}": {"nodes": [link["master"], x], "section": "stiff"} for x in link["nodes"]}
    tables["beams"] = tables.get("beams", {}) | arms
    assert_alike(results(tables), wanted, max(same_mesh(tables), 5 * SOLVER))


def moving_everything_strains_nothing(tables, wanted, draw):
    x, y, loads = draw(-0.2, 0.2), draw(-0.2, 0.2), tables["cases"]["c"]["loads"]
    if not any("soil" in load for load in loads):
        loads.append({"soil": "bed", "movement": [[0.0, 0.0, 0.0]]})  # It gets more elements.
    # Soil that moves along a wall can call for the second order where that is not needed.
    tables["cases"]["c"].setdefault("second_order", False)
    wanted = results(tables)
    for load in (load for load in loads if "soil" in load):
        load["movement"] = [[level, ux + x, uy + y] for level, ux, uy in load["movement"]]
    loads += [
        {"node": node, "displacement": {"ux": x, "uy": y}} for node in tables.get("supports", ())
    ]
    assert_alike(results(tables), wanted, 5 * SOLVER, skip=["u"])


def the_path_leads_to_the_answer(tables, wanted, draw):
    """One solve is a row of the batch, and ends a curve that holds the ship's energy."""
    result = model_of(tables).solve("c")
    assert result.outputs == {name: wanted[name][0] for name in result.outputs}
    assert result.statics["error"] < 5e-3
    ship = result._solution.structure.case.berthing
    if not ship or result.status != "converged" or "couples of pisa_sand" in str(result.warnings):
        return
    work = np.trapezoid(result.curve["load"], result.curve["deflection"])
    assert abs(work / ship.energy - 1.0) < 5e-3, (work, ship.energy)
    of_members = {
        f"{quantity}_{name}": {"quantity": quantity, "members": [name]}
        for name in result.members
        for quantity in ("moment", "deflection")
    }
    way = results(tables | {"outputs": of_members}, load=1.0, energy=np.linspace(0.0, 1.0, 12))
    for name in of_members:
        assert way[name].max() <= (1.0 + 5e-3) * way[name][-1] + 1e-7, (name, way[name])


OPTIONS = {
    "soils": {
        "five_point": True,
        "independent_springs": True,
        "scour": 0.5,
        "slope": 10.0,
        "surcharge": 33.0,
        "water_unit_weight": 10.3,
    },
    "layers": {
        "p_multiplier": 0.7,
        "y_multiplier": 2.0,
        "cycles": 20.0,
        "J": 0.3,
        "c": 9.0,
        "K0": 0.6,
        "Kp": 4.0,
        "k": 123.0,  # A cap counts only where it is low enough.
    },
    "axial": {"K": 1.0, "Nq": 1.0, "friction_limit": 5.0, "bearing_limit": 100.0, "su": 33.0},
    "piles": {
        "p_multiplier": 0.8,
        "toe_area": 0.01,
        "corrosion": [{"loss": 0.002}],
        "roll": 20.0,
        "y_axis": [1.0, 1.0, 0.0],
    },
    "beams": {"corrosion": 0.002, "roll": 20.0, "y_axis": [1.0, 0.0, 1.0]},
    "walls": {"relief": {"level": -1.0, "width": 5.0, "phi": 30.0}},
    "ties": {"gap": 0.123, "prestress": 12.3},
    "cases": {"soil_factors": {"phi": 1.3, "su": 1.3}, "group_effect": [1.0, 1.0, 0.0]},
    "outputs": {"buckling_length": 10.0},
}


def what_the_solver_sees(tables):
    """The numbers that its kernels are given, and the warnings."""
    response = model_of(tables).response("c")
    engine = response._engine
    with engine.workspace() as work:
        engine.solve_in(work, engine.rows({}, 1))
        properties = engine.discretisation.system.data.properties.values.tobytes()
        return work.registers.values[:, 0].tobytes(), properties, response.warnings


def every_key_counts(tables, wanted, draw):
    """A key reaches the solver, or is refused or warned of."""
    before, places = what_the_solver_sees(tables), list(numbers(tables))
    under_toe = len(tables["soils"]["bed"]["layers"]) - 1
    homes = {
        (place[: i + 1 + (kind != "axial")], kind)
        for place in places
        for i, kind in enumerate(place)
        if kind in OPTIONS and (kind != "axial" or place[i - 1] == under_toe)
    }
    home, kind = draw.pick(*sorted(homes, key=str))
    key = draw.pick(*OPTIONS[kind])
    holder(tables, (*home, key))[key] = OPTIONS[kind][key]
    try:
        after = what_the_solver_sees(tables)
    except jf.ModelError:
        return
    assert after != before, (home, key)


def a_stage_that_changes_nothing_gives_the_same(tables, wanted, draw):
    """The first stage of a chain is solved as a case alone is, though on other tables."""
    if "berthing" not in (case := tables["cases"]["c"]) and wanted["status"][0] == "converged":
        tables["cases"] = {"c": case | {"after": "first"}, "first": case}
        peaked = any("on the way" in text for text in wanted.touched)
        assert_alike(results(tables), wanted, MESH, skip=["M", "s", "u"] if peaked else [])


def a_history_keeps_those_properties(tables, wanted, draw):
    staged = with_history(tables, draw)
    found = results(staged)
    if found["status"][0] == "invalid" and "friction" in staged["cases"]["c"].get("berthing", {}):
        return  # Another history may jam it.
    check = draw.pick(*PROPERTIES[:4], the_path_leads_to_the_answer, more_steps_change_nothing)
    assert_alike(found, found, MESH)
    check(staged, found, draw)


def steel_that_does_not_yield_is_elastic(tables, wanted, draw):
    if "berthing" not in tables["cases"]["c"]:  # A ship would meet soil with memory.
        tables = with_yielding(tables, draw, 5e6)
        for tie in tables.get("ties", {}).values():
            tie["yield_force"] = 1e9
        wanted = results(tables | {"cases": {"c": tables["cases"]["c"] | {"yielding": False}}})
        assert_alike(results(tables), wanted, MESH)


def yielding_keeps_those_properties(tables, wanted, draw):
    if wanted["status"][0] != "converged":
        return
    stress = wanted["s"][0] if "s" in wanted else wanted["M"][0] / 3e-3
    yielding = with_yielding(tables, draw, max(stress, 1e4) * draw(0.8, 0.95))
    yielding = with_history(yielding, draw) if draw.chance(0.3) else yielding
    found = results(yielding)
    if found["status"][0] == "invalid" and "friction" in yielding["cases"]["c"].get("berthing", {}):
        return
    check = draw.pick(*PROPERTIES[:4], the_path_leads_to_the_answer, more_steps_change_nothing)
    assert_alike(found, found, MESH)
    check(yielding, found, draw)


def a_design_keeps_those_properties(tables, wanted, draw):
    design = with_design(tables, draw)
    design = with_history(design, draw) if draw.chance(0.25) else design
    found = results(design)
    if found["status"][0] == "invalid" and "friction" in design["cases"]["c"].get("berthing", {}):
        return
    assert_alike(found, found, MESH)
    draw.pick(*PROPERTIES[:4], the_path_leads_to_the_answer)(design, found, draw)


def a_site_keeps_those_properties(tables, wanted, draw):
    site = with_a_site(tables, draw)
    site = with_history(site, draw) if draw.chance(0.25) else site
    found = results(site)
    if found["status"][0] == "invalid" and "friction" in site["cases"]["c"].get("berthing", {}):
        return
    assert_alike(found, found, MESH)
    others = turning_changes_nothing, a_link_is_a_stiff_beam, the_path_leads_to_the_answer
    draw.pick(a_parameter_gives_what_is_typed, *others)(site, found, draw)


def a_combination_is_its_case(tables, wanted, draw):
    """Its parts are put together again, beside other combinations that share its set-up."""
    case = with_design(tables, draw)["cases"]["c"]
    wanted, loads = results(tables), case.pop("loads")
    actions = {key: case.pop(key) for key in ("berthing", "self_weight") if key in case}
    parts = {"G": {"loads": loads[::2], **actions}, "Q": {"loads": loads[1::2]}}
    factors = {"permanent": {"G": [0.7, 1.0], "Q": [0.5, 1.0]}, "factor_on": "energy"}
    model = jf.Model(**tables | {"cases": parts, "combinations": {"C": case | factors}})
    assert_alike(model.response("C_4")._batch({"load": LOADS}, 1), wanted, MESH)


def evidence_reads_what_a_batch_gives(tables, wanted, draw):
    """Its load is known, or is drawn anew. Today's load and case are others."""
    tables = draw.pick(with_history, with_design, with_a_site)(tables, draw)
    names = list(tables["outputs"])
    tables["parameters"]["load"] = {"distribution": "normal", "mean": 1.0, "std": 0.01}
    read = {"case": "c", "std": 1.0, "readings": [dict.fromkeys(names, 0.0)]}
    evidence = {"known": read | {"parameters": {"load": 1.01}}, "anew": read | {"anew": ["load"]}}
    problem = jf.Model(**tables, evidence=evidence).problem("c")
    joint = problem._analysis({}, None, None, {}, None).joint
    space = joint.space
    x = np.zeros((1, joint.size))
    x[0, space.names.index("load")], x[0, space.size] = 3.0, -1.0
    today = {name: values[0] for name, values in joint.future(()).values(x).items()}
    wanted = jf.Model(**tables).response("c")._batch(today | {"load": LOADS}, 1)
    if set(wanted["status"]) == {"converged"}:
        found = joint.agreement(x, SolveCounter()).misfits.reshape(2, -1)
        np.testing.assert_allclose(
            found, [[wanted[k][i] for k in names] for i in (2, 1)], 1e-6, 1e-9
        )


def more_steps_change_nothing(tables, wanted, draw):
    response = jf.Model(**tables).response("c")
    for engine in response._engine.transitions:
        steps, ship_steps = engine._schedule[:2]
        stepped = engine.earlier or engine.nominal.case.yielding
        more = {"steps": 4.0 * steps if stepped else steps, "ship_steps": 4.0 * ship_steps}
        more["guess"] = engine._schedule.guess._replace(energy=0.0)
        engine._schedule = engine._schedule._replace(**more, guide=engine._schedule.guide[:0])
    assert_alike(response._batch({"load": LOADS}, 1), wanted, STEPS)


PROPERTIES = (
    a_parameter_gives_what_is_typed,
    splitting_changes_nothing,
    turning_changes_nothing,
    a_link_is_a_stiff_beam,
    moving_everything_strains_nothing,
    the_path_leads_to_the_answer,
    every_key_counts,
)
OF_STAGES = (a_stage_that_changes_nothing_gives_the_same, a_history_keeps_those_properties)
"""Stages take long to set up, so every fifth model gets these."""
OF_YIELDING = (steel_that_does_not_yield_is_elastic, yielding_keeps_those_properties)
"""Another fifth gets these."""
OF_DESIGN = (a_design_keeps_those_properties, a_combination_is_its_case)
"""And a third one these."""
OF_SITE = (a_site_keeps_those_properties,)
OF_EVIDENCE = (evidence_reads_what_a_batch_gives,)
EVERY = PROPERTIES + OF_STAGES + OF_YIELDING + OF_DESIGN + OF_SITE + OF_EVIDENCE


def is_jammed(tables):
    """Whether the ship's force, with its friction, moves the structure towards it at some load."""
    tables, case = copy.deepcopy(tables), tables["cases"]["c"]
    ship = tables["cases"]["c"].pop("berthing", {})
    if not ship.keys() >= {"node", "friction"}:
        return False
    push = [f"{a + b!r} * energy" for a, b in zip(ship["direction"], ship["friction"], strict=True)]
    tables["cases"]["c"]["loads"] = [*case["loads"], {"node": ship["node"], "force": push}]
    tables["outputs"] = {key: {"quantity": key, "node": ship["node"]} for key in ("ux", "uy", "uz")}
    moved = results(tables, load=1.0, energy=np.geomspace(0.1, 1e4, 50))
    along = np.dot(ship["direction"], [moved[key] for key in ("ux", "uy", "uz")])
    return np.any(np.diff(along[moved["status"] == "converged"]) < 0.0)


def findings(seed, properties=None):
    """The properties that the model of a seed lacks, each with what was found."""
    tables, found = combined_model(seed)[0], {}
    wanted = results(tables)
    if wanted["status"][0] == "invalid" and is_jammed(tables):
        return {}  # It is rightly refused.
    for check in (
        properties
        or PROPERTIES + (OF_STAGES, OF_YIELDING, OF_DESIGN, OF_SITE, OF_EVIDENCE)[seed % 5]
    ):
        try:
            assert_alike(wanted, wanted, MESH)
            check(copy.deepcopy(tables), wanted, Draw([seed, EVERY.index(check)]))
        except Exception as error:  # A crash is a finding too.
            found[check.__name__] = repr(error)
    return found
