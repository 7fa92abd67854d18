"""The laws against measured field tests, and the model factors that follow."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..soil.model_factors import FACTORS, ModelFactor
from .check import Check, Findings, Listing, Parity, ValidationCase
from .load_tests import Comparison, comparisons, records

FEWEST_TESTS, FEWEST_SITES = 10, 3
BAND = 1.645
"""Half the width of a band that holds 90 %, in standard deviations."""
SOURCE = (
    "tests by Wang, Lehane, Bransby, Wang and Hong (2020), McAdam et al. (2020), Byrne et al. "
    "(2020), Murphy et al. (2018) and Li, Igoe and Gavin (2014). The curves of the numbered tests "
    "are model-digitised from the figures of Wang et al., and the other four are from a third "
    "party's transcription"
)


def _distinct(found: Sequence[Comparison]) -> list[Comparison]:
    """Two piles stand in two papers, and count once."""
    return [x for x in found if "same_as" not in records()["tests"][x.test]]


def _by_site(found: Sequence[Comparison]) -> dict[str, list[Comparison]]:
    return {
        site: [x for x in found if x.site == site] for site in dict.fromkeys(x.site for x in found)
    }


def _fit(found: Sequence[Comparison]) -> tuple[float, float]:
    """The mean and the deviation of the multiplier's logarithm at a new site.

    Each site counts alike. The variance is that within sites, that between them, and that of the
    mean of so few.
    """
    logs = [np.log([x.multiplier for x in own]) for own in _by_site(found).values()]
    means = np.array([x.mean() for x in logs])
    within = np.mean([x.var(ddof=1) for x in logs if len(x) > 1])
    return float(means.mean()), float(
        np.sqrt(within + means.var(ddof=1) * (1.0 + 1.0 / len(means)))
    )


def derived_factors() -> dict[str, ModelFactor]:
    """Those of the laws that have enough tests."""
    factors = {}
    for law, found in ((k, _distinct(x)) for k, x in comparisons().items()):
        piles = [records()["tests"][name]["pile"] for name in {x.test for x in found}]
        if len(piles) >= FEWEST_TESTS and len(_by_site(found)) >= FEWEST_SITES:
            mean, deviation = _fit(found)
            widths, ratios = [x["D"] for x in piles], [x["L"] / x["D"] for x in piles]
            factors[law] = ModelFactor(
                float(np.exp(mean + 0.5 * deviation**2)),
                float(np.sqrt(np.expm1(deviation**2))),
                len(piles),
                (min(widths), max(widths)),
                (min(ratios), max(ratios)),
            )
    return factors


def _held(found: Sequence[Comparison]) -> dict[str, tuple[int, int]]:
    """For each site, how many of its loads lie in the band of the others, and how many it has."""
    counts = {}
    for site, own in _by_site(found).items():
        mean, deviation = _fit([x for x in found if x.site != site])
        inside = sum(bool(abs(np.log(x.multiplier) - mean) <= BAND * deviation) for x in own)
        counts[site] = inside, len(own)
    return counts


def _ratios(laws: Sequence[str]) -> Listing:
    cells: dict[tuple[str, bool], dict[str, Any]] = {}
    for law in laws:
        for x in comparisons()[law]:
            own = cells.setdefault(
                (x.test, x.large), {"site": x.site, "load": round(x.measured, 1)}
            )
            own[law] = round(x.predicted / x.measured, 2)
    rows = [
        (test, x["site"], "large" if large else "small", x["load"], *map(x.get, laws))
        for (test, large), x in cells.items()
    ]
    header = "Test", "Site", "Deflection", "Measured [kN]", *laws
    return Listing("Predicted over measured load", header, rows)


def _statistics(law: str) -> Iterator[float]:
    for large in (False, True):
        ratios = [
            x.predicted / x.measured for x in _distinct(comparisons()[law]) if x.large == large
        ]
        yield round(float(np.mean(ratios)), 2)
        yield round(float(np.std(ratios, ddof=1) / np.mean(ratios)), 2)


def _parity(law: str) -> Parity:
    sites = _by_site(comparisons()[law]).items()
    return Parity(
        law, "load [kN]", {k: [(x.measured, x.predicted) for x in own] for k, own in sites}
    )


def _factor_listings(factors: dict[str, ModelFactor]) -> list[Listing]:
    held = {law: _held(_distinct(comparisons()[law])) for law in factors}
    sites = list(dict.fromkeys(site for own in held.values() for site in own))

    def share(counts: Any) -> str | None:
        return None if counts is None else f"{counts[0]} of {counts[1]}"

    ranges = [
        (
            law,
            x.tests,
            round(x.mean, 2),
            round(x.cov, 2),
            *(f"{a:.3g} to {b:.3g}" for a, b in x[3:]),
        )
        for law, x in factors.items()
    ]
    totals = {law: np.sum(list(own.values()), axis=0) for law, own in held.items()}
    coverage = [
        (
            law,
            *(share(held[law].get(x)) for x in sites),
            f"{share(total)}, {total[0] / total[1]:.0%}",
        )
        for law, total in totals.items()
    ]
    return [
        Listing("Model factors on p", ("Law", "Tests", "Mean", "cov", "D [m]", "L/D"), ranges),
        Listing(
            "Loads of a site within the 90 % band of a factor from the other sites",
            ("Law", *sites, "All"),
            coverage,
        ),
    ]


def field_tests() -> Findings:
    """Each load is at a ground deflection: a small one of 0.01 D, if the record starts before that
    (2 mm for the four named piles), and a large one of 0.1 D or the record's end. No input is
    fitted.

    `api_sand` and `reese_sand` have their default k, and phi = 40: qc gives more at every site,
    and their range ends there. `pisa_sand` is used for L/D from 2 to 6, with measured Dr and G0 at
    Dunkirk, and elsewhere with those of Baldi and of Rix and Stokoe. PISA was calibrated at
    Dunkirk and Cowden, so those are no blind tests of it. The clay laws have default eps50. Ip =
    0.2 and both OCR of `iso_clay` are assumed. `reese_stiff_clay` was made for free water, which
    Cowden has not. DL1 and DL2 are tests 21 and 22, and count once. The lengths of 26 and 27 are
    in doubt, which matters little for piles so slender. The sites of Murphy and of Li may be one.

    A model factor is the multiplier on p with which a law gives a measured load. Its logarithm
    gets the mean over the sites, and the variance within them, between them and of that mean. The
    checks hold the factors that jettyfem uses against those derived here.
    """
    factors, laws = derived_factors(), list(comparisons())
    checks = [
        Check(
            f"{law}: {key} of the model factor", getattr(x, key), getattr(FACTORS[law], key), 0.02
        )
        for law, x in factors.items()
        for key in ("mean", "cov")
    ]
    sand, clay = ([x for x in laws if kind in x] for kind in ("sand", "clay"))
    header = "Law", "Mean, small", "cov", "Mean, large", "cov"
    summary = Listing("Predicted over measured", header, [(x, *_statistics(x)) for x in sand])
    in_clay = {law: [(x.measured, x.predicted) for x in comparisons()[law]] for law in clay}
    panels = [*map(_parity, sand), Parity("Cowden", "load [kN]", in_clay)]
    return Findings(
        checks, panels, [summary, *_factor_listings(factors), _ratios(sand), _ratios(clay)]
    )


CASES = [ValidationCase("field_tests", SOURCE, "measurement", field_tests)]
