"""One small sounding, as the text of each format."""

import numpy as np

DEPTH = np.round(np.arange(0.0, 24.01, 0.1), 2)
IN_CLAY = DEPTH < 5.0
QC = np.round(
    np.where(IN_CLAY, 200 + 60 * DEPTH, 2500 * np.sqrt(DEPTH)) * (1 + 0.1 * np.sin(7 * DEPTH))
)
FS = np.round(QC * np.where(IN_CLAY, 0.04, 0.007))
U2 = np.round(10 * DEPTH + 80 * IN_CLAY)
ROWS = list(zip(*(x.tolist() for x in (DEPTH, QC, FS, U2)), strict=True))


def gef(rows=ROWS, more="", between=";", end="!", name="S1"):
    """qt comes before fs, and the void of fs looks like a reading."""
    marks = f"#COLUMNSEPARATOR= {between}\n#RECORDSEPARATOR= {end}\n" * bool(end)
    header = (
        f"#GEFID= 1, 1, 0\n#TESTID = {name}\n#COLUMN= 5\n#COLUMNINFO= 1, m (meter), lengte, 1\n"
        "#COLUMNINFO= 2, MPa, conus, 2\n#COLUMNINFO= 3, MPa, conus, gecorrigeerd, 13\n"
        "#COLUMNINFO= 4, Mpa, wrijving, 3\n#COLUMNINFO= 5, kPa, u2, 6\n#COLUMNVOID= 1, 0\n"
        "#COLUMNVOID= 4, 9.999\n#ZID= 31000, -2.5, 0.01\n#MEASUREMENTVAR= 3, 0.75, -, coëff\n"
        f"#LASTSCAN= 7\n{marks}{more}#EOH=\n"
    )
    lines = ((z, q / 1e3, 99, 9.999 if np.isnan(f) else f / 1e3, u) for z, q, f, u in rows)
    return header + "".join(between.join(map(str, x)) + f"{between}{end}\n" for x in lines)


def bro_xml(rows=ROWS, start=""):
    def row(z, q, f, u):
        known = {0: z, 1: z, 3: q / 1e3, 18: f / 1e3, 22: u / 1e3}
        return ",".join(str(known.get(i, "nan")).replace("nan", "-999999") for i in range(25))

    return (
        f'<?xml version="1.0"?>{start}<a xmlns:c="x"><CPT_O><c:broId>S1</c:broId>'
        "<c:offset>-2.5</c:offset><conePenetrometerSurvey>"
        "<c:coneSurfaceQuotient>0.75</c:coneSurfaceQuotient>"
        "<c:disResult><c:values>1,2,3,4,5;</c:values></c:disResult>"
        f"<c:cptResult><c:values>{''.join(f'{row(*x)};' for x in rows)}</c:values></c:cptResult>"
        "</conePenetrometerSurvey></CPT_O></a>"
    )


def ags(pushes=None):
    """`pushes` has rows by location and test."""
    pushes = pushes or {("S1", "A"): ROWS[:100], ("S1", "B"): ROWS[100:]}
    lines = [
        *(["GROUP", "LOCA"], ["HEADING", "LOCA_ID", "LOCA_GL"], ["UNIT", "", "m"]),
        *(["DATA", "S1", -2.5], [], ["GROUP", "SCPG"]),
        ["HEADING", "LOCA_ID", "SCPG_TESN", "SCPG_CAR"],
        *(["DATA", *key, 0.75] for key in pushes),
        *([], ["GROUP", "SCPT"]),
        ["HEADING", "LOCA_ID", "SCPG_TESN", "SCPT_DPTH", "SCPT_RES", "SCPT_FRES", "SCPT_PWP2"],
        ["UNIT", "", "", "m", "MN/m2", "kN/m2", "kN/m2"],
        *(["DATA", *k, z, q / 1e3, f, u] for k, rows in pushes.items() for z, q, f, u in rows),
    ]
    return "".join(",".join(f'"{x}"' for x in line) + "\r\n" for line in lines).replace("nan", "")


def csv(rows=ROWS, header="depth_m,qc_MPa,fs_kPa,u2_kPa"):
    return f"{header}\n" + "".join(f"{z},{q / 1e3},{f},{u}\n" for z, q, f, u in rows)
