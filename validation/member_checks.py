"""Validation of the Eurocode member checks against published examples and other programs.

Each section is modelled as a short cantilever, so that the check is tested through a full solve.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..fem.model import Model
from .check import Check, ComparisonPlot, Findings, ValidationCase

RTOL = 0.02
"""The relative tolerance for a code check against its reference."""
FORCES = ("N", "Vz", "T", "My", "Mz")
LENGTH = 0.01
MATERIALS = {
    "steel": {"E": 210e6, "nu": 0.3, "fy": "fy"},
    "concrete": {"E": "Ec", "nu": 0.2, "fc": "fc", "fct": 3.2e3},
    "bars": {"E": 200e6, "nu": 0.3, "fy": 500e3},
    "strands": {"E": 195e6, "nu": 0.3, "fy": 1640e3},
}
BORED = {
    **{"shape": "circle", "material": "concrete", "diameter": 0.8, "rebar": "bars"},
    **{"reinforcement": 6.0 * np.pi * 0.025**2, "bar_radius": 0.32, "bar": 0.025},
}
BEAM = {
    **{"shape": "rectangle", "material": "concrete", "width": 0.6, "height": 0.9, "rebar": "bars"},
    **{"reinforcement": 1.5 * np.pi * 0.025**2, "cover": 0.05, "bar": 0.025},
    **{"hoop": 0.012, "hoop_spacing": 0.15},
}


class Member:
    """A short cantilever that evaluates one code check (`quantity`) on one cross-section.

    Call it with the section forces (N is positive in compression) and the material strengths.
    """

    def __init__(self, section: Mapping[str, Any], quantity: str, **keys: Any) -> None:
        tip = {"node": "tip", "force": ["-N", 0, "Vz"], "moment": ["T", "My", "Mz"]}
        self._model = Model(
            parameters={"fy": 355e3, "fc": 35e3, "Ec": 34e6, **dict.fromkeys(FORCES, 0.0)},
            materials=MATERIALS,
            sections={"s": {"material": "steel", **section}},
            nodes={"root": [0, 0, 0], "tip": [LENGTH, 0, 0]},
            supports={"root": "fixed"},
            beams={"B": {"nodes": ["root", "tip"], "section": "s"}},
            cases={"c": {"loads": [tip]}},
            outputs={"x": {"quantity": quantity, "members": ["B"], **keys}},
        )

    def __call__(self, name: str | None = None, **given: float) -> float:
        """Return the check's result, or the intermediate value `name` from its calculation.

        `given` sets the forces N and Vz [kN], the moments T, My and Mz [kNm], and fy, fc and Ec
        [kPa].
        """
        working = self._model.solve(parameters=given).working["x"]
        return float(
            working["value"]
            if name is None
            else (working["terms"] | working["values"])[name]["value"]
        )


def _tube(diameter: float, thickness: float) -> dict[str, Any]:
    """Return the section table of a tube, given its diameter and wall thickness in mm."""
    return {"shape": "tube", "diameter": 1e-3 * diameter, "thickness": 1e-3 * thickness}


def _rolled(*sizes: float) -> dict[str, Any]:
    """Return the table of an I-section, given height, width, web, flange and root radius in mm."""
    keys = ("height", "width", "web", "flange", "radius")
    return {"shape": "i_section", **{key: 1e-3 * x for key, x in zip(keys, sizes, strict=True)}}


def en1993_examples() -> Findings:
    """Compare the EN 1993 steel checks with worked examples of Gardner and Nethercot.

    These are their examples 6.6, 6.7, 6.8 and 6.10, with partial factors of 1. The figures are as
    the verifications of other programs quote them. The last row is example 5 of Boissonnade et al.
    (2006). Cm of example 6.10 is inferred from its interaction factors k.
    """
    beam = Member(_rolled(467.2, 192.8, 11.4, 19.6, 10.2), "en1993")
    strut = Member(_tube(244.5, 10.0), "en1993", buckling_length=4.0, buckling_curve="a")
    girder = Member(_rolled(762.2, 266.7, 14.3, 21.6, 16.5), "en1993", lateral_length=5.1, C1=1.879)
    ipe = Member(_rolled(500.0, 200.0, 10.2, 16.0, 21.0), "en1993", buckling_length=3.75, C1=1.2)
    lengths = {"buckling_length": 2.94, "buckling_length_z": 4.2, "C1": 2.752}
    factors = {"Cm": 0.4, "Cm_z": 0.6, "Cm_LT": 0.4}
    column = Member(_rolled(352.5, 317.9, 23.0, 37.7, 15.2), "en1993", **factors, **lengths)
    loads = {"fy": 275e3, "N": 3440.0, "My": 420.0, "Mz": 110.0}
    chi_lt = girder("M_b_Rd", fy=275e3) / girder("My_Rd", fy=275e3)
    rows = [
        (
            "6.6: UB 457x191x98 under 1400 kN, M_N,Rd [kNm]",
            342.2,
            beam("My_N_Rd", fy=235e3, N=1400.0),
        ),
        ("6.7: CHS 244.5x10 in S275, N_b,Rd [kN]", 1836.5, strut("N_b_Rd", fy=275e3)),
        ("The same in S355, its utilisation under 1630 kN", 1630.0 / 2297.0, strut(N=1630.0)),
        ("6.8: UB 762x267x173, chi_LT", 0.82, chi_lt),
        ("6.10: UC 305x305x240, kzy", 0.79, column("kzy", **loads)),
        ("Its kzz", 0.78, column("kzz", **loads)),
        ("Its utilisation by (6.62)", 0.97, column(None, **loads)),
        ("IPE 500 over 3.75 m, chi_LT", 0.789, ipe("M_b_Rd", fy=235e3) / ipe("My_Rd", fy=235e3)),
    ]
    return Findings([Check(*row, RTOL) for row in rows])


def en1993_programs() -> Findings:
    """Compare EN 1993 steel checks with other programs, where no published example was found.

    The tube is a CHS 244.5x10 in S355, with buckling curve a.
    """
    tube = Member(_tube(244.5, 10.0), "en1993")
    strut = Member(_tube(244.5, 10.0), "en1993", buckling_length=6.0, buckling_curve="a", Cm=0.6)
    beam = Member(_rolled(412.8, 179.5, 9.5, 16.0, 10.2), "en1993")
    slender = Member(_rolled(600.0, 220.0, 12.0, 19.0, 24.0), "en1993")
    rows = [
        *(
            (
                f"The tube under {n:g} kN, M_N,Rd [kNm]",
                moment,
                100.0 / tube("bending", N=n, My=100.0),
            )
            for n, moment in ((500.0, 183.53), (1000.0, 157.19), (2000.0, 71.581))
        ),
        ("Over 6 m under 800 kN, with Cm = 0.6: kyy", 0.79489, strut("kyy", N=800.0)),
        ("UB 406x178x74 in S275, V_Rd [kN]", 664.3, beam("Vz_Rd", fy=275e3)),
        (
            "Its moment beside 525 kN of shear [kNm]",
            380.85,
            300.0 / beam("bending", fy=275e3, Vz=525.0, My=300.0),
        ),
        ("IPE 600 in S355, effective area [mm2]", 14425.0, slender("N_Rd", N=4000.0) / 0.355),
    ]
    return Findings([Check(*row, RTOL) for row in rows])


def shell_buckling() -> Findings:
    """Compare the shell buckling check of steel tubes (EN 1993-1-6) with the program WISDEM.

    The tubes are of fabrication quality B in S355, with gamma = 1.1. Each is named by its radius
    and wall thickness in mm. WISDEM adds 1.5 % to the critical shear stress of a long tube, to
    smooth it.
    """

    def shell(radius: float, wall: float, factor: float) -> Member:
        return Member(_tube(2.0 * radius + wall, wall), "en1993", quality="B", Cx=factor)

    long = shell(600.0, 12.0, 0.6)
    area, radius = 2.0 * np.pi * 0.6 * 0.012, 0.6
    both = long("shell_buckling", N=150e3 * area, T=30e3 * area * radius)
    rows = [
        (
            "1000 x 10 with Cx = 1, sigma_x,Rd [MPa]",
            244.46,
            1e-3 * shell(1000.0, 10.0, 1.0)("sigma_x_Rd"),
        ),
        (
            "2000 x 8 with Cx = 1, sigma_x,Rd [MPa]",
            142.51,
            1e-3 * shell(2000.0, 8.0, 1.0)("sigma_x_Rd"),
        ),
        ("600 x 12, 50 m long, sigma_x,Rd [MPa]", 261.1, 1e-3 * long("sigma_x_Rd")),
        ("Its tau_Rd [MPa]", 88.39, 1e-3 * long("tau_Rd")),
        ("The sum (8.19) under 150 and 30 MPa", 0.49008, both**1.8568),
    ]
    return Findings([Check(*row, RTOL) for row in rows])


def sheet_piles() -> Findings:
    """Compare the resistances of steel sheet piles (EN 1993-5) with the library blue-prints.

    The section is an AZ 26-700 in S355. It is given a thinner flange to test class 3, and its
    properties also serve for a U pile.
    """

    def wall(profile: str, thickness: float) -> Member:
        sizes = {"area": 0.0187, "inertia": 5.972e-4, "modulus": 2.6e-3, "plastic_modulus": 3.07e-3}
        flange = {"profile": profile, "flange_width": 0.361, "thickness": thickness}
        section = {"shape": "sheet", **sizes, **flange, "web_area": 7.8e-3}
        section |= {"beta_B": 1.0, "beta_D": 1.0} if profile == "U" else {}
        return Member(section, "en1993", buckling_length=12.0, gamma_M1=1.1)

    z, thin, u = wall("Z", 0.0122), wall("Z", 0.009), wall("U", 0.0122)
    rows = [
        ("M_c,Rd in class 2 [kNm]", 1089.85, z("M_Rd")),
        ("M_c,Rd in class 3 [kNm]", 923.0, thin("M_Rd")),
        ("V_pl,Rd [kN]", 1598.7, z("V_Rd")),
        ("M_N,Rd in class 2 under 2000 kN [kNm]", 845.27, 500.0 / z("bending", N=2000.0, Mz=500.0)),
        ("The same in class 3 [kNm]", 644.93, 500.0 / thin("bending", N=2000.0, Mz=500.0)),
        ("A U pile under 2500 kN [kNm]", 903.63, 500.0 / u("bending", N=2500.0, Mz=500.0)),
        ("N_cr over 12 m [kN]", 8595.6, z("N_Rd") / z("lambda") ** 2),
    ]
    return Findings([Check(*row, RTOL) for row in rows])


def _octagon(prestress: float, modulus: float) -> dict[str, Any]:
    """Return the section table of a prestressed octagonal pile, 610 mm wide with 16 strands.

    `prestress` [kN] is the force in the strands at zero concrete stress, and `modulus` [kPa] is the
    concrete's Young's modulus.
    """
    area, concrete = 16 * 140e-6, 2.0 * (2.0**0.5 - 1.0) * 0.61**2
    return {
        **{"shape": "octagon", "material": "concrete", "width": 0.61, "strand": "strands"},
        **{"strand_area": area, "strand_radius": 0.21, "strand_diameter": 0.0152},
        "prestress": prestress / (1.0 + 195e6 * area / (modulus * concrete)),
    }


def en1992_bending() -> Findings:
    """Compare the EN 1992 bending resistance M_Rd [kNm] under axial force with structuralcodes.

    The partial factors are the recommended ones, and compression is positive. The pile of 800 mm
    has 24 bars of 25 mm, and the beam of 600 x 900 mm has 6 on each face. The octagon of 610 mm has
    16 strands at a strain of 0.0058, and bends towards a corner.
    """
    pile, beam = Member(BORED, "en1992"), Member(BEAM, "en1992")
    octagon = Member(_octagon(0.0058 * 195e6 * 16 * 140e-6, 34e6), "en1992")
    tables: list[tuple[str, Member, str, float, dict[float, float]]] = [
        (
            "Pile in C35",
            pile,
            "M_Rd",
            35e3,
            {-3000: 666.36, 0: 1385.86, 4000: 1833.43, 9000: 1538.98, 11500: 1199.35},
        ),
        ("Pile in C70", pile, "M_Rd", 70e3, {0: 1454.62, 8000: 2276.70, 16000: 1897.32}),
        (
            "Octagon in C50",
            octagon,
            "M_Rd",
            50e3,
            {-2000: 291.01, 0: 606.95, 2000: 736.48, 6000: 502.92},
        ),
        (
            "Beam in C30",
            beam,
            "My_Rd",
            30e3,
            {-1500: 430.79, 0: 1015.05, 5000: 2171.92, 9000: 1433.33},
        ),
        ("Beam about z", beam, "Mz_Rd", 30e3, {0: 617.76, 3000: 1012.80, 9000: 805.07}),
    ]
    checks, panels = [], []
    for name, member, key, fc, known in tables:
        checks += [
            Check(f"{name}, {n:g} kN", x, member(key, fc=fc, N=n), RTOL) for n, x in known.items()
        ]
    for _, member, key, fc, known in tables[0:3:2]:
        forces = np.linspace(-member("Nt_Rd", fc=fc), member("Nc_Rd", fc=fc), 25)
        ours = [member(key, fc=fc, N=n) for n in forces], forces
        panels.append(
            ComparisonPlot(
                "M_Rd [kNm]", "Compression [kN]", ours, (list(known.values()), list(known))
            )
        )
    checks.append(
        Check(
            "The pile's utilisation at 4000 kN and 1500 kNm",
            1500.0 / 1833.43,
            pile(N=4000.0, My=900.0, Mz=1200.0),
            RTOL,
        )
    )
    return Findings(checks, panels)


def en1992_shear() -> Findings:
    """Compare the EN 1992 shear and torsion resistances of concrete beams with other programs.

    Shear is checked on a beam of 600 x 900 mm in C30, with two stirrup legs of 12 mm at 150 mm. The
    torque is that of a beam of 300 x 500 mm with alpha_cc = 0.85 and cot theta = 2, from the
    verification of the program XC.
    """
    beam, given = Member(BEAM, "en1992"), {"fc": 30e3, "Vz": 600.0}
    small = BEAM | {"width": 0.3, "height": 0.5, "cover": 0.03, "reinforcement": 1e-3}
    twisted = Member(small, "en1992", alpha_cc=0.85)
    cot = twisted("cot_theta", fc=30e3, T=40.0)
    crushing = twisted("T_Rd_max", fc=30e3, T=40.0) * (cot + 1.0 / cot) / 2.5
    rows = [
        ("V_Rd,c [kN]", 233.43, beam("Vz_Rd_c", **given)),
        ("V_Rd,c under 1500 kN [kN]", 442.80, beam("Vz_Rd_c", N=1500.0, **given)),
        ("V_Rd,s at cot theta = 2.5 [kN]", 1235.47, beam("Vz_Rd_s", **given)),
        ("V_Rd,max there [kN]", 1646.81, beam("Vz_Rd_max", **given)),
        ("The utilisation under 600 kN", 600.0 / 1235.47, beam("shear", **given)),
        ("T_Rd,max [kNm]", 56.399, crushing),
    ]
    return Findings([Check(*row, RTOL) for row in rows])


def en1992_cracks() -> Findings:
    """Compare EN 1992 crack widths and steel stresses in cracked sections with structuralcodes.

    The sections are a round pile of 800 mm (E = 34 GPa, fct = 3.2 MPa, kt = 0.6), a prestressed
    octagon (E = 37 GPa), and a square of 600 mm with 4 bars of 25 mm on each of two faces (kt =
    0.4). The other program finds the cracked section and applies 7.3.4. The ring of concrete in
    tension was given to it as input.
    """
    sizes = {"width": 0.6, "height": 0.6, "reinforcement": np.pi * 0.025**2, "cover": 0.06}
    square = Member(BEAM | sizes, "crack_width")
    skew = (
        (1200.0, 400.0, 0.0, 148.20),
        (1200.0, 300.0, 200.0, 142.79),
        (0.0, 200.0, 150.0, 326.45),
    )
    pile, octagon = (Member(x, "crack_width", kt=0.6) for x in (BORED, _octagon(2400.0, 37e6)))
    known = (
        (0.0, 400.0, 0.1757),
        (800.0, 400.0, 0.0917),
        (-300.0, 400.0, 0.2192),
        (0.0, 700.0, 0.3854),
    )
    rows = [
        ("The stress in its bars at 400 kNm [MPa]", 162.47, 1e-3 * pile("sigma_s", My=400.0)),
        *((f"wk at {n:g} kN and {m:g} kNm [mm]", x, 1e3 * pile(N=n, My=m)) for n, m, x in known),
        (
            "The octagon's strands gain at 350 kNm [MPa]",
            30.77,
            1e-3 * octagon("sigma_s", Ec=37e6, My=350.0),
        ),
        *(
            (
                f"The square's corner bar at {n:g} kN, {my:g} and {mz:g} kNm [MPa]",
                stress,
                1e-3 * square("sigma_s", N=n, My=my, Mz=mz),
            )
            for n, my, mz, stress in skew
        ),
        ("Its wk at 1200 kN and 400 kNm [mm]", 0.168, 1e3 * square(N=1200.0, My=400.0)),
    ]
    return Findings([Check(*row, RTOL) for row in rows])


CASES = [
    ValidationCase(en1993_examples, "Gardner and Nethercot (2005), second-hand", "a paper"),
    ValidationCase(
        en1993_programs, "steelsnakes 0.0.1a11 and eurocodepy 2027.0.12", "another program"
    ),
    ValidationCase(shell_buckling, "WISDEM 4.2.9, by EN 1993-1-6", "another program"),
    ValidationCase(sheet_piles, "blue-prints 0.8.0, by EN 1993-5", "another program"),
    ValidationCase(en1992_bending, "structuralcodes 0.7.2", "another program"),
    ValidationCase(en1992_shear, "structuralcodes 0.7.2", "another program"),
    ValidationCase(en1992_cracks, "structuralcodes 0.7.2", "another program"),
]
