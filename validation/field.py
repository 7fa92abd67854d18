"""Validation of the p-y laws against lateral field load tests, and the resulting model factors."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..soil.model_factors import FACTORS, ModelFactor
from .check import Check, Findings, Listing, Parity, ValidationCase
from .load_tests import Comparison, comparisons, records

FEWEST_TESTS, FEWEST_SITES = 10, 3
BAND = 1.645
"""The half-width of the central 90 % interval of a normal distribution, in standard deviations."""
SOURCE = (
    "tests by Wang, Lehane, Bransby, Wang and Hong (2020), McAdam et al. (2020), Byrne et al. "
    "(2020), Murphy et al. (2018) and Li, Igoe and Gavin (2014). The curves of the numbered tests "
    "are model-digitised from the figures of Wang et al., and the other four are from a third "
    "party's transcription"
)


def _distinct(found: Sequence[Comparison]) -> list[Comparison]:
    """Return the comparisons without duplicates, since two test piles appear in two papers each."""
    return [x for x in found if "same_as" not in records()["tests"][x.test]]


def _by_site(found: Sequence[Comparison]) -> dict[str, list[Comparison]]:
    return {
        site: [x for x in found if x.site == site] for site in dict.fromkeys(x.site for x in found)
    }


def _fit(found: Sequence[Comparison]) -> tuple[float, float]:
    """Return (mean, standard deviation) of the logarithm of the p-multiplier at a new site.

    The multipliers are those that reproduce the measured loads, and all sites have equal weight.
    The variance is the sum of that within sites, that between sites, and that of the estimated
    mean.
    """
    logs = [np.log([x.multiplier for x in own]) for own in _by_site(found).values()]
    means = np.array([x.mean() for x in logs])
    within = np.mean([x.var(ddof=1) for x in logs if len(x) > 1])
    return float(means.mean()), float(
        np.sqrt(within + means.var(ddof=1) * (1.0 + 1.0 / len(means)))
    )


def derived_factors() -> dict[str, ModelFactor]:
    """Return the lognormal model factor on p for each p-y law that has enough field tests."""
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


def _site_coverage(found: Sequence[Comparison]) -> dict[str, tuple[int, int]]:
    """Cross-validate a p-y law's model factor by leaving out one test site at a time.

    Return for each site (its measured loads within the 90 % band fitted to the other sites, all its
    measured loads), as counts.
    """
    counts = {}
    for site, own in _by_site(found).items():
        mean, deviation = _fit([x for x in found if x.site != site])
        inside = sum(bool(abs(np.log(x.multiplier) - mean) <= BAND * deviation) for x in own)
        counts[site] = inside, len(own)
    return counts


def _ratios(laws: Sequence[str]) -> Listing:
    """Return a table of predicted over measured load, for each test and each of the p-y laws."""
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
    """Yield four statistics of predicted over measured load in the field tests, for a p-y `law`.

    They are the mean and the coefficient of variation at the small deflection, then at the large.
    """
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
    held = {law: _site_coverage(_distinct(comparisons()[law])) for law in factors}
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
    """Compare the p-y laws with lateral load tests in the field, and derive their model factors.

    Loads are compared at two ground deflections. The small one is 0.01 D, if the record starts
    before that (2 mm for DL1, DL2, CL1 and CL2). The large one is 0.1 D, or the end of the record.
    No input is fitted.

    `api_sand` and `reese_sand` use their default k, and phi = 40 degrees: qc gives more at every
    site, but the laws' range ends there. `pisa_sand` is used for L/D from 2 to 6, with measured Dr
    and G0 at Dunkirk, and elsewhere with the correlations of Baldi and of Rix and Stokoe. PISA was
    calibrated at Dunkirk and Cowden, so those sites are not blind tests of it. The clay laws use
    their default eps50. Ip = 0.2 and both values of OCR for `iso_clay` are assumed.
    `reese_stiff_clay` was made for sites with free water, which Cowden does not have. DL1 and DL2
    are tests 21 and 22, and count once. The pile lengths in tests 26 and 27 are uncertain, which
    matters little for piles so slender. The sites of Murphy and of Li may be the same.

    A model factor is the multiplier on p with which a law reproduces a measured load. The mean of
    its logarithm is the mean over the sites. The variance adds that within sites, that between
    sites and that of the mean. The checks compare the factors that jettyfem uses with those derived
    here.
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


CASES = [ValidationCase(field_tests, SOURCE, "measurement")]
