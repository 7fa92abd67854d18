"""Run a sampling method: set it up, add up its chunks of samples, and warn of doubtful results."""

import secrets
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...core.errors import ModelError
from ...core.notices import Concern, Notice
from ...core.threads import in_background, in_order
from ..approximation.form import Approximation, design_point_fields
from ..base.estimate import Estimate
from ..base.options import Options
from ..base.sample_warnings import Counts, at_points, sample_warnings
from ..base.space import Space
from ..base.summary import Reliability
from ..runs.chunks import summaries
from ..runs.provenance import Provenance
from ..runs.store import Store
from .description import Description
from .form_index import by_form
from .importance import FailureDomain, Importance
from .lifetime import Nested, Planes, in_any
from .monte_carlo import Job, MonteCarlo, Sobol
from .subset import Subset
from .tally import TOO_MANY_MODES, UNTRUSTED, Tally, at_default_precision

DEFAULT_SAMPLES = {"mc": 100_000, "sobol": 65_536, "importance": 10_000, "subset": 12_000}
LIFETIME_SAMPLES = 50_000
"""The default number of samples for a failure probability over many load events."""
UNTIL_TARGET = 10_000_000
"""The cap on the samples of a run that aims at a target coefficient of variation.

A number of samples given by the user replaces it. Importance and subset sampling have a cap of
their own when they update on observations or go year by year.
"""
MOST_BY_DEFAULT, MOST_OVER_EVENTS = 100_000, 1_000_000
"""The caps on the samples of a run with the default precision: MOST_BY_DEFAULT for a single load
event, and MOST_OVER_EVENTS for a period of many events."""
CHECK_SAMPLES, MOST_CHECKED = 4096, 500
"""Subset simulation is cross-checked by importance sampling with CHECK_SAMPLES samples, if the
problem has at most MOST_CHECKED random variables."""


class Sampler:
    """One run of Monte Carlo, Sobol, importance or subset sampling on the limit states `names`.

    Given the seed, the results do not depend on the number of workers, a cluster or a restart.
    """

    def __init__(
        self,
        space: Space,
        method: str,
        names: Sequence[str],
        events: float | None,
        options: Options,
    ) -> None:
        if events and method != "importance":
            raise ModelError(
                f"the method {method!r} gives no probability over {events:g} events. Use "
                "importance, form or sorm; or set the events to 1 for a single event."
            )
        if options.solve_again and not options.store:
            raise ModelError("there is no stored run to solve again. Give its folder as the store.")
        self.space, self.method, self.names = space, method, names
        self.events, self.options = events, options
        default = LIFETIME_SAMPLES if events else DEFAULT_SAMPLES[method]
        if options.default_precision:
            default = MOST_OVER_EVENTS if events else MOST_BY_DEFAULT
        elif options.target_cov:
            default = UNTIL_TARGET
        self.samples = int(options.samples or default)
        self.store = Store(Path(options.store)) if options.store else None
        self.seed = int(secrets.randbits(31) if options.seed is None else options.seed)
        self.approximation = Approximation(space, "form", events)
        self.description = Description(space.names)

    def begin(self, **more: Any) -> None:
        """If the run has a store, write its header or check that the stored run matches this one.

        `more` adds to or overrides the settings that are stored and compared.
        """
        options = self.options
        if self.store:
            settings = {
                "limit_states": list(self.names),
                "method": self.method,
                "seed": self.seed,
                "samples": self.samples,
                "events": self.events,
                "default_precision": options.default_precision or None,
            }
            record = {
                "case": self.space.function.case,
                "cases": list(self.space.function.cases),
                "target_cov": options.target_cov,
            }
            provenance = Provenance.of(self.space, self.names)
            self.store.begin(provenance, settings | more, record, solve_again=options.solve_again)

    def estimates(self) -> dict[str, Estimate]:
        """Sample, and return the failure probability estimate of each limit state and system."""
        if self.method in ("mc", "sobol"):
            kind = MonteCarlo if self.method == "mc" else Sobol
            found, counts = self._sample(kind(self.space, self.names, self.samples, self.seed, 0))
            return {k: x._warned(*sample_warnings(k, counts)) for k, x in found.items()}
        if self.method == "subset":
            return {name: self._by_subsets(name) for name in self.names}
        with closing(in_order(self._plan, self.names, self.space.threads)) as plans:
            return {x.name: self._by_importance(x, job) for x, job in plans}

    def with_store_warnings(self, found: dict[str, Estimate]) -> dict[str, Estimate]:
        """Return the estimates, with a warning added if an earlier release's samples are outdated.

        Stored samples are outdated if their values differ from those that this release computes.
        """
        return {k: x._warned(*self.store.warnings) if self.store else x for k, x in found.items()}

    def run(self) -> Reliability:
        """Carry out the sampling run, and return its estimates and the outputs' statistics."""
        self.begin()
        return Reliability(
            method=self.method,
            seed=self.seed,
            events=self.events,
            limit_states=self.with_store_warnings(self.estimates()),
            **self.description.findings(),
        )

    def stream(self, name: str) -> int:
        """Return the number of a limit state's own stream of random numbers and stored chunks."""
        return list(self.space.trees.leaves).index(name)

    def add_up_chunks(
        self, job: Job, count: int, options: Options, totals: Any, may_stop: Callable[[int], bool]
    ) -> Counts:
        """Add the summaries of up to `count` chunks, in order, to each accumulator in `totals`.

        `may_stop` is asked after each chunk, with the number done so far. Chunks are read from and
        written to the run's store only if `options` names one. Returns the number of samples that
        each warning of the model touched.
        """
        counts, before = Counts(), self.names.index(job.names[0])
        where = self.store if options.store else None, options.scheduler, self.space.threads
        with closing(summaries(job, job.stream, count, *where)) as chunks:
            for done, summary in enumerate(chunks, 1):
                counts.add(summary["cautions"])
                for total in totals:
                    total.add(summary)
                if options.progress:
                    options.progress((before + len(job.names) * done / count) / len(self.names))
                if may_stop(done):
                    break
        return counts

    def _may_stop(self, tally: Tally) -> bool:
        if self.options.default_precision:
            return tally.is_enough(self.samples, self.options.targets.get(tally.name))
        return tally.meets(self.options.target_cov)

    def _sample(self, job: Job) -> tuple[dict[str, Estimate], Counts]:
        tallies = [Tally(self.method, name) for name in job.names]
        totals = self.description, *tallies
        counts = self.add_up_chunks(
            job, job.chunks, self.options, totals, lambda _: all(map(self._may_stop, tallies))
        )
        return {tally.name: self._estimate(tally) for tally in tallies}, counts

    def _estimate(self, tally: Tally) -> Estimate:
        estimate = tally.estimate(self.options.target_cov)
        if self.options.default_precision:
            if not tally.totals["hits"]:
                interval = 0.0, tally.bound(tally.totals["solves"], self.samples)
                estimate = replace(estimate, interval=interval)
            estimate = at_default_precision(estimate)
        if self.events:
            one = tally.mean("per_event")
            estimate = replace(estimate, pf_per_event=one, pf_bound=float(in_any(one, self.events)))
        return estimate

    def _plan(self, name: str) -> tuple[FailureDomain, Job]:
        """Explore a limit state's failure domain, and return it with an importance sampling job."""
        space, stream = self.space, self.stream(name)
        domain = FailureDomain(self.approximation, name, self.samples, self.seed, stream)
        basis = space, [name], self.samples, self.seed, stream
        if self.events:
            return domain, Nested(*basis, Planes(domain.cuts, space.per_event, self.events))
        return domain, Importance(*basis, domain.adapted())

    def _by_importance(self, domain: FailureDomain, job: Job) -> Estimate:
        space, name, (found, counts) = self.space, domain.name, self._sample(job)
        estimate, warnings = found[name], []
        if not domain.cuts:
            text = "no design point was found, so the samples lie about the mean."
            warnings.append(Notice(text, Concern.REMARK))
        elif not estimate.pf:
            text = f"{UNTRUSTED}no sample failed near the design points. Use subset."
            warnings.append(Notice(text, Concern.INACCURATE))
        if domain.capped:
            warnings.append(TOO_MANY_MODES)
        corners = [x.point for x in domain.cuts if x.point.is_solvable]
        corners.sort(key=lambda x: x.beta)
        marked = at_points(space, [x.u for x in corners]) if corners else None
        points = self.approximation.points(name) + domain.search.points
        return replace(
            estimate,
            solves=estimate.solves + domain.solves,
            **by_form(self.approximation, name),
            **design_point_fields(space, sorted(points, key=lambda x: x.beta)),
        )._warned(*warnings, *sample_warnings(name, counts, marked))

    def _by_subsets(self, name: str) -> Estimate:
        job = Subset(self.space, [name], self.samples, self.seed, self.stream(name))
        with in_background(partial(self._check, name), self.space.threads) as checking:
            found, counts = self._sample(job)
            estimate, checked = found[name], checking()
        if checked:
            check, sound = checked
            estimate = replace(estimate, solves=estimate.solves + check.solves)
            estimate = cross_checked(estimate, check, sound=sound)
        return estimate._warned(*sample_warnings(name, counts))

    def _check(self, name: str) -> tuple[Estimate, bool] | None:
        """Cross-check subset simulation of a limit state by a short run of importance sampling.

        Subset simulation follows the margin, and misses a failure mode that the margin gives no
        sign of (Breitung 2019). Returns the check's estimate and whether it is reliable, or None if
        there are too many variables.
        """
        if self.space.size > MOST_CHECKED:
            return None
        stream, tally = len(self.space.trees.leaves) + self.stream(name), Tally("importance", name)
        domain = FailureDomain(self.approximation, name, CHECK_SAMPLES, self.seed, stream)
        job = Importance(self.space, [name], CHECK_SAMPLES, self.seed, stream, domain.adapted())
        for index in range(job.chunks):
            tally.add(job(index))
        check, sound = tally.estimate(None), not (domain.capped or tally.rests_on_few())
        return replace(check, solves=check.solves + domain.solves), sound


def cross_checked(estimate: Estimate, check: Estimate, *, sound: bool) -> Estimate:
    """Return a subset simulation `estimate`, flagged if the importance sampling `check` disagrees.

    A flagged estimate gets a warning, and its interval is widened to cover both. A check that is
    lower than the estimate counts only if it is `sound`, that is, reliable.
    """
    if not (check.pf and check.interval and estimate.interval):
        return estimate
    (low, high), slack = estimate.interval, 1.0 + (check.cov or 0.0)
    if estimate.pf and check.pf / slack <= high and not (sound and check.pf * slack < low):
        return estimate
    interval = min(low, check.interval[0]), max(high, check.interval[1])
    text = (
        "the probability cannot be trusted: a short run of importance sampling gives "
        f"{check.pf:.2g}, so the margin may mislead the levels. The interval is widened to hold "
        "that. Use importance sampling."
    )
    return replace(estimate, interval=interval)._warned(Notice(text, Concern.INACCURATE))
