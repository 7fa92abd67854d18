"""Seeded random models in which features meet. Each is the tables of a file.

The parameter `load` scales the forces and the ship's energy, and `energy` that alone.
"""

import copy

import numpy as np

STEEL = {"E": 210e6, "nu": 0.3, "fy": 355e3, "unit_weight": 78.5}


class Draw:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def __call__(self, low, high):
        return float(self.random.uniform(low, high))

    def chance(self, share):
        return bool(self.random.random() < share)

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def some(self, **options):
        """Each option is its chance and its value."""
        return {key: value for key, (share, value) in options.items() if self.chance(share)}


def scaled(value):
    return f"{value!r} * load"


def layer(draw, top, hung):
    model = draw.pick(
        *["api_sand", "api_clay"] * 2,
        *("reese_sand", "matlock_clay", "reese_stiff_clay", "welch_reese_clay", "brinch_hansen"),
    )
    keys = {"top": top, "model": model, "unit_weight": draw(17, 21)}
    if "clay" in model:
        su = draw(55, 130) if "reese" in model else draw(15, 50)
        keys |= {"su": [su, su * draw(1, 1.9)], **draw.some(eps50=(0.6, draw(0.005, 0.02)))}
        axial = {"model": "api_clay", "residual": draw(0.7, 0.9)}
    else:
        phi = draw(28, 35)
        keys |= {"phi": draw.pick(phi, [phi, phi + draw(0, 5)])}
        keys |= (
            {"nh": draw(5e3, 2e4)}
            if model == "brinch_hansen"
            else draw.some(k=(0.6, draw(6e3, 3e4)))
        )
        axial = {"model": "api_sand", "delta": draw(20, 32)}
    return keys | ({"axial": axial} if hung else {})


def movement(draw, soil, top, depth):
    shift, level = draw(0.005, 0.05), top - draw(0.1, 0.4) * depth
    rows = [[level, draw(-1, 1) * shift, shift], [level - draw(0.02, 0.3) * depth, 0.0, 0.0]]
    return {"soil": soil, "movement": rows}


def add_tie(draw, tables, node, stiffness, gap):
    x, y, z = tables["nodes"][node]
    tables["nodes"]["anchor"] = [
        x + draw(-4, 4) * ("walls" not in tables),
        y - draw(20, 30),
        z - draw(0, 3),
    ]
    tables["supports"] = {"anchor": "pinned"}
    slack = draw.pick({}, {"gap": gap}, {"gap": gap}, {"prestress": 0.2 * stiffness * gap})
    tables["ties"] = {"rod": {"node": node, "anchor": "anchor", "stiffness": stiffness, **slack}}
    tables["outputs"]["T"] = {"quantity": "tie_force", "tie": "rod"}


def add_ship(draw, tables, place, force, travel, way):
    ship = {"direction": way, "energy": scaled(0.5 * force * travel), **place}
    if "node" in place and draw.chance(0.6):
        height, reaction = travel * draw(1, 6), force * draw(0.6, 1.2)
        tables["fenders"] = {
            "F": {"node": ship.pop("node"), "height": height, "reaction": reaction}
        }
        ship |= {
            "fender": "F",
            "energy": scaled(0.5 * force * travel + draw(0, 0.5) * height * reaction),
        }
    if "walls" not in tables and draw.chance(0.6):
        share = draw(0.1, 0.4)
        ship["friction"] = [share * way[1], -share * way[0], draw(-0.1, 0.1)]
    tables["cases"]["c"]["berthing"] = ship | {"energy": ship["energy"] + " * energy"}
    tables["outputs"]["F_ship"] = {"quantity": "berthing_force"}


def on_piles(draw):
    count, width, hung = draw.pick(1, 1, 2, 2, 3), draw(0.6, 1.6), draw.chance(0.4)
    surface, depth, wall = -draw(2, 9) * width, draw(9, 20) * width, width / draw(35, 60)
    tops = [surface - x * depth for x in (0.0, draw(0.1, 0.6))[: draw.pick(1, 2)]]
    nodes = {f"N{i}": [draw(-1, 1) * width, 5.0 * width * i, 0.0] for i in range(count)}
    tube = {"shape": "tube", "material": "steel", "diameter": width, "thickness": wall}
    piles = {
        f"P{i}": {
            "head": f"N{i}",
            "toe": surface - depth * draw(0.85, 1),
            "soil": "bed",
            "section": "tube",
            **draw.some(rake=(0.5, [draw(-0.15, 0.15), draw(0.05, 0.25) * (1 if i else -1)])),
        }
        for i in range(count)
    }
    soil = {
        "surface": surface,
        "water": draw(surface, 0),
        "bottom": surface - 1.1 * depth,
        "loading": draw.pick("static", "cyclic"),
        "layers": [layer(draw, top, hung) for top in tops],
        **draw.some(georgiadis=(0.1, True), surcharge=(0.1, draw(5, 20))),
    }
    free = 5.0 * width - surface
    sway = count * 3.0 * 210e6 * np.pi / 8 * width**3 * wall / free**3
    travel = free * draw(0.002, 0.015)
    force, angle = sway * travel, draw(-0.5, 0.5)
    way = [float(np.sin(angle)), float(np.cos(angle)), 0.0]
    case = {"loads": [], **draw.some(second_order=(0.4, True), self_weight=(0.2, True))}
    case |= draw.some(group_effect=(0.3 * (count > 1), way))
    tables = {
        "sections": {"tube": tube},
        "soils": {"bed": soil},
        "nodes": nodes,
        "piles": piles,
        "cases": {"c": case},
        "outputs": {
            key: {"quantity": quantity, "members": list(piles)}
            for key, quantity in {"M": "moment", "s": "stress", "u": "deflection"}.items()
        },
    }
    place, followers = {"node": "N0"}, []
    if count > 1 and draw.chance(0.6):
        hinges = draw.some(hinges=(0.4, [draw.pick(*nodes)]))
        tables["beams"] = {"cap": {"nodes": list(nodes), "section": "tube", **hinges}}
        if draw.chance(0.4):
            place = {"member": "cap", "at": draw(0.5, 4.5) * width}
    else:
        followers = list(nodes)[1:]
    if "node" in place and draw.chance(0.5):
        nodes["top"] = [draw(-1, 1) * width, draw(-1, 1) * width, draw(1, 3) * width]
        place, followers = {"node": "top"}, [*followers, "top"]
    if followers:
        tables["links"] = {"rigid": {"master": "N0", "nodes": followers}}
    if draw.chance(0.5):
        weight = draw(0.02, 0.15) * sway * free / count
        case["loads"].append({**place, "force": [0.0, 0.0, scaled(-weight)]})
    if draw.chance(0.25):
        case["loads"].append(movement(draw, "bed", surface, depth))
    if draw.chance(0.4):
        add_tie(
            draw, tables, place.get("node", "N0"), sway * draw(0.5, 10), travel * draw(0.1, 0.8)
        )
    if draw.chance(0.5):
        add_ship(draw, tables, place, force, travel, way)
    else:
        case["loads"].append({**place, "force": [scaled(force * x) for x in way]})
    return tables


def on_a_wall(draw):
    height = draw(6, 11)
    layers = [
        {
            "top": top,
            "model": "earth_pressure",
            "unit_weight": draw(18, 20),
            "phi": [phi := draw(28, 35), phi + draw(0, 3)],
            "k": draw(8e3, 3e4),
            **draw.some(c=(0.3, draw(0, 8)), Ka=(0.2, draw(0.25, 0.33))),
        }
        for top in (0.0, -draw(0.5, 1.5) * height)
    ]
    soil = {"surface": 0.0, "water": -2.0, "bottom": -2.5 * height, "loading": "static"}
    sheet = {"area": 0.02, "inertia": 1e-3 * (height / 10) ** 3, "modulus": 3e-3}
    levels = {"toe": -draw(1.7, 2.1) * height, "dredge": -height, "water": -draw(2, 3)}
    case = {"loads": [], **draw.some(second_order=(0.3, True), soil_factors=(0.3, {"phi": 1.15}))}
    tables = {
        "sections": {"sheet": {"shape": "sheet", "material": "steel", **sheet}},
        "soils": {"bed": soil | {"layers": layers, "surcharge": scaled(draw(5, 30))}},
        "nodes": {"top": [0.0, 0.0, 0.0], "N0": [0.0, 0.0, -draw(1, 2)]},
        "walls": {"W": {"nodes": ["top", "N0"], "section": "sheet", "soil": "bed", **levels}},
        "cases": {"c": case},
        "outputs": {
            key: {"quantity": quantity, "members": ["W"]}
            for key, quantity in {"M": "moment", "u": "deflection", "p": "passive_share"}.items()
        },
    }
    add_tie(draw, tables, "N0", draw(5e3, 3e4), draw(0.005, 0.03))
    case["loads"].append(
        {"node": "top", "force": [0.0, scaled(draw(0, 30)), scaled(-draw(0, 300))]}
    )
    if draw.chance(0.3):
        case["loads"].append(movement(draw, "bed", 0.0, 2.0 * height))
    if draw.chance(0.3):
        add_ship(draw, tables, {"node": "top"}, draw(50, 200), draw(0.01, 0.05), [0.0, -1.0, 0.0])
    return tables


def with_history(tables, draw):
    """The same model, after a case with other loads, and maybe with more soil or no tie."""
    case, soil = tables["cases"]["c"], tables["soils"]["bed"]
    earlier, wall = copy.deepcopy(case), tables.get("walls", {}).get("W")
    share = draw(0.2, 1.0)
    earlier["parameters"] = {"load": scaled(share)}
    ship = earlier.pop("berthing", None)
    if ship and draw.chance(0.5):
        earlier["berthing"] = ship
    size = 20.0 if wall else 2e4 * tables["sections"]["tube"]["thickness"] ** 1.5
    across = 0.0 if wall else draw(-1, 1) * size
    earlier["loads"].append({"node": "N0", "force": [across, draw(-1, 1) * size, 0.0]})
    if wall and draw.chance(0.7):
        tables["parameters"]["dredge"], wall["dredge"] = wall["dredge"], "dredge"
        earlier["parameters"]["dredge"] = draw(0.25, 0.35) * tables["parameters"]["dredge"]
        earlier["without"] = ["rod"]
    elif not wall:
        earlier |= draw.some(without=(0.5 * ("ties" in tables), ["rod"]))
        if draw.chance(0.3) and "georgiadis" not in soil:
            tables["parameters"]["scour"], soil["scour"] = draw(0.2, 1.5), "scour"
            earlier["parameters"]["scour"] = 0.0
        for layer in soil["layers"] if draw.chance(0.3) else ():
            layer["gap"] = True
    tables["cases"] |= {"c": case | {"after": "earlier"}, "earlier": earlier}
    return tables


def with_yielding(tables, draw, fy):
    """The same model, with steel and ties that yield."""
    tables["materials"]["steel"] |= {
        "fy": fy,
        "hardening": draw(0.01, 0.03),
    }
    tables["cases"]["c"]["yielding"] = True
    for sheet in (x for x in tables["sections"].values() if x["shape"] == "sheet"):
        sheet["area"] = 2.0 * sheet["modulus"] ** 2 / sheet["inertia"]
    for tie in tables.get("ties", {}).values():
        tie["yield_force"] = tie.get("prestress", 0.0) + tie["stiffness"] * draw(0.01, 0.1)
    return tables


def with_design(tables, draw):
    """The same model, with the actions, joints and checks of a design."""
    tables["materials"]["steel"]["expansion"] = 1.2e-5
    loads, soil = tables["cases"]["c"]["loads"], tables["soils"]["bed"]
    members = [*tables.get("piles", ()), *tables.get("beams", ()), *tables.get("walls", ())]
    loads.append({"members": [draw.pick(*members)], "temperature": draw(-15, 15)})
    for quantity in ("compression", "shear", "en1993"):
        tables["outputs"][quantity] = {"quantity": quantity, "members": members}
    if "walls" in tables:
        return tables
    tables["water"] = soil["water"]
    flows = {"current": [draw(-1, 1), draw(0, 2)], "wind": [draw(-20, 20), draw(0, 20)]}
    loads.append({"members": members, "drag": scaled(1.0), **flows})
    if len(tables["piles"]) > 1:
        tables["piles"]["P1"] |= draw.pick({"pinned": True}, {"rotational_stiffness": 2e5})
    if draw.chance(0.6) and "georgiadis" not in soil:
        level = soil.pop("surface")
        soil |= {"seabed": [[-5.0, level - draw(1, 2)], [25.0, level]], "seabed_direction": [0, 1]}
    for tie in (x for x in tables.get("ties", {}).values() if "prestress" in x):
        tie["weight"] = 0.002 * tie["prestress"]
    if "beams" in tables:
        wheels = {"at": draw(0, 3), "wheels": [0.0, 1.5], "force": [0, 0, scaled(-draw(20, 90))]}
        loads.append({"member": "cap", **wheels})
    return tables


def with_a_site(tables, draw):
    """The same model, with rows by level, a random field and the laws that take a sounding."""
    soil = tables["soils"]["bed"]
    soil.pop("georgiadis", None)
    levels = np.linspace(soil["layers"][0]["top"], soil["bottom"], 25)

    def rows(first, last, scatter=0.2):
        values = np.linspace(first, last, 25) * (1 + scatter * draw.random.uniform(-1, 1, 25))
        table = np.column_stack([levels, values]).tolist()
        field = {"trend": table, "cov": 0.1, "correlation_length": 6.0}
        return draw.pick(table, table, field, field | {"horizontal_length": 9.0})

    for i, layer in enumerate(soil["layers"]):
        if "walls" in tables:
            layer |= {"phi": rows(30, 35, 0.05), "unit_weight": rows(18, 20, 0.05)}
            continue
        laws = {
            "pisa_sand": {"Dr": draw(0.5, 0.9), "G0": rows(3e4, 2e5)},
            "pisa_clay": {"su": rows(60, 150), "G0": rows(3e4, 2e5)},
            "cpt_sand": {"qc": rows(4e3, 2e4)},
            "cpt_sand_power": {"qc": rows(4e3, 2e4)},
            "cpt_clay": {"qnet": rows(400, 1200)},
            "iso_clay": {"su": rows(30, 90), "Ip": 0.4, "OCR": 2.5, "cyclic_set": "gulf_of_mexico"},
            "weak_rock": {"qu": rows(500, 900), "Er": 2e4, "RQD": 0.4},
            "api_sand": {"phi": rows(30, 36, 0.05)},
        }
        model = draw.pick(*laws)
        new = {"top": layer["top"], "model": model, "unit_weight": layer["unit_weight"]}
        if "axial" in layer:
            both = {"qc": rows(8e3, 2e4), "qt": rows(900, 2e3), "sand": draw(0.3, 0.9)}
            new["axial"] = {"model": "unified", **draw.pick(both, {"qc": both["qc"]})}
        soil["layers"][i] = new | laws[model]
    return tables | {"soils": {"bed": soil | draw.some(model_factor=(0.3, "scatter"))}}


def combined_model(seed):
    """The tables, and a source of further random choices."""
    draw = Draw(seed)
    tables = on_a_wall(draw) if draw.chance(0.15) else on_piles(draw)
    return {
        "parameters": {"load": 1.0, "energy": 1.0},
        "materials": {"steel": dict(STEEL)},
        **tables,
    }, draw
