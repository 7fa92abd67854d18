"""Run a reliability analysis with evidence or over years, and compare it with the prior result."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ...core.errors import ModelError
from ...core.notices import Concern, Notice
from ..base.estimate import Estimate
from ..base.options import Options
from ..base.sample_warnings import sample_warnings
from ..base.summary import Reliability
from ..sampling.lifetime import in_any
from ..sampling.sampler import Sampler, cross_checked
from ..sampling.tally import DEFAULT_COV, TOO_MANY_MODES, UNTRUSTED, at_default_precision
from ..variables.evidence import AGE, fingerprint
from .design_point import UpdatedDesignPoint
from .exposure import Exposure
from .jobs import (
    UpdatingJob,
    WeightedImportance,
    WeightedMonteCarlo,
    WeightedSubset,
    YearlyImportance,
)
from .joint import Joint, SurvivedPeriod, ages_of
from .marginals import Marginals
from .model_at_time import SolveCounter
from .notes import interpretations
from .posterior import Posterior
from .proposal import ForOneEvent, OverYears, Proposal
from .ratios import RatioTally

DEFAULT_SAMPLES = {"mc": 100_000, "importance": 16_384, "subset": 12_000}
LIFETIME_SAMPLES, UNTIL_TARGET, CHECK_SAMPLES = 8192, 1_000_000, 4096
"""Numbers of samples for a run that updates on observations or goes year by year.

LIFETIME_SAMPLES is the default over many load events. UNTIL_TARGET caps importance and subset
sampling that aim at a coefficient of variation. CHECK_SAMPLES is for a run that checks another.
"""
TIMES_BY_DEFAULT, LONG_RUN = 4, 250_000
"""Limits on a run with observations or year by year, when it aims at the default precision.

It takes at most TIMES_BY_DEFAULT times the default number of samples. Once past both that default
number and LONG_RUN model solves, it stops if its reliability index is precise enough.
"""
AnyJob = TypeVar("AnyJob", bound=UpdatingJob)
BEFORE = 0.3
"""The share of the progress bar that is given to the comparison run without the evidence."""


def _with_progress(options: Options, start: float, share: float) -> Options:
    """Return the options with their progress callback scaled to run from `start` over `share`."""
    progress = options.progress
    return replace(options, progress=progress and (lambda done: progress(start + share * done)))


def _gains_little(tally: RatioTally) -> bool:
    """Whether more samples would add little to a run that has not reached the default precision.

    That is so if no sample has failed. It is also so after `LONG_RUN` solves, if the confidence
    interval puts the reliability index at most 0.1 below its estimate.
    """
    if not tally.counts["hits"]:
        return True
    is_long = tally.counts["solves"] >= LONG_RUN
    return is_long and at_default_precision(tally.estimate(DEFAULT_COV)).converged


class Updater:
    """Estimates failure probabilities by Bayesian updating on the observations in `joint`.

    `plain` is the sampler that ignores them, which supplies the method, limit states, seed and
    store. Each limit state has a numbered stream of random numbers and stored batches. Those
    numbers start at `first`, to keep them apart from the streams of `plain`.
    """

    def __init__(
        self, joint: Joint, plain: Sampler, options: Options, years: int | None, first: int
    ) -> None:
        self.joint, self.space, self.plain, self.options = joint, joint.space, plain, options
        self.events, self.years, self._first = plain.events, years, first
        self._pilot = SolveCounter()
        self.posterior = Posterior(joint, plain.seed, self._pilot, warped=plain.method != "mc")
        self.prior = Marginals.prior(self.space).described()
        self.after: Marginals | None = None
        is_nested = self.events or (years and self.space.per_event.any())
        default = LIFETIME_SAMPLES if is_nested else DEFAULT_SAMPLES[plain.method]
        most = plain.samples if plain.method == "mc" else UNTIL_TARGET
        most = default if options.default_precision else most
        self.samples = int(options.samples or (most if options.target_cov else default))

    def _seed_and_stream(self, name: str) -> tuple[int, int]:
        """Return the run's seed, and the number of the limit state's stream of random numbers."""
        return self.plain.seed, self._first + self.plain.stream(name)

    def _job(self, kind: Callable[..., AnyJob], names: Sequence[str], own: Any) -> AnyJob:
        numbers = self._seed_and_stream(names[0])
        return kind(self.space, names, self.samples, *numbers, self.posterior, own)

    def _proposal(self, kind: type[Proposal], name: str, pilot: SolveCounter) -> Proposal:
        return kind(self.posterior, self.joint.future([name]), *self._seed_and_stream(name), pilot)

    def estimates(self) -> dict[str, Estimate]:
        """Sample, and return each limit state's and system's estimate, given the evidence."""
        names, method = self.plain.names, self.plain.method
        if method == "mc":
            job = self._job(WeightedMonteCarlo, names, self.joint.future(names))
            return self._sample(job, SolveCounter())[0]
        estimate = self._by_subsets if method == "subset" else self._by_importance
        return {name: estimate(name) for name in names}

    def _sample(
        self, job: UpdatingJob, pilot: SolveCounter, *, is_check: bool = False
    ) -> tuple[dict[str, Estimate], dict[str, RatioTally], Marginals]:
        """Run a job, and return its estimates and tallies by name, and the updated marginals.

        `pilot` holds the solves spent on setting the job up. A check (`is_check`) runs locally to
        its full count, and is not stored.
        """
        options, plain = Options() if is_check else self.options, self.plain
        tallies = {name: RatioTally(plain.method, name) for name in job.names}
        after = Marginals(self.space, self.prior)

        def may_stop(done: int) -> bool:
            if all(tally.meets(options.target_cov) for tally in tallies.values()):
                return True
            return done >= job.chunks and all(map(_gains_little, tallies.values()))

        count = job.chunks * (TIMES_BY_DEFAULT if options.default_precision else 1)
        counts = plain.add_up_chunks(job, count, options, (after, *tallies.values()), may_stop)
        if not all(tally.has_mass for tally in tallies.values()):
            advice = "Use importance or subset" if plain.method == "mc" else "Take more samples"
            named = ", ".join(f"evidence.{x}" for x in list(self.joint.evidence)[:6])
            raise ModelError(f"no sample of {plain.method} agrees with {named}. {advice}.")
        self.after, found = self.after or after, {}
        for name, tally in tallies.items():
            estimate = tally.estimate(options.target_cov)
            estimate = at_default_precision(estimate) if options.default_precision else estimate
            solves = estimate.solves + pilot.counts["solves"] + self._pilot.counts["solves"]
            found[name] = replace(estimate, solves=solves)._warned(*sample_warnings(name, counts))
            if self.joint.evidence:
                proposal = getattr(job, "proposal", None)
                moved = proposal and (proposal.steps or isinstance(job, WeightedSubset))
                of_means = after.effective_sample_size if moved else np.inf
                size = min(tally.effective_sample_size, of_means)
                found[name] = replace(found[name], effective_samples=size)
        return found, tallies, after

    def _period(self, name: str) -> SurvivedPeriod:
        """Return the future years and load events over which a limit state is assessed."""
        space, years, function = self.space, self.years or 1, self.space.function
        cases, scope = function.cases or [function.case], space.parameters.scope({})
        leaves = {y for x in space.trees.leaves[name] for y in (x, x.rpartition(".")[2])}
        reads = {x for case in cases for x in self.joint.evidence_model.reads(case, leaves)}
        last = float(scope.get(AGE, 0.0)) + years
        ages = ages_of(space, reads, last, years) if self.years else None
        anew, events = np.flatnonzero(space.per_event), (self.events or years) / years
        return SurvivedPeriod(self.joint.future([name]), name, years, events, ages, anew)

    def _by_importance(self, name: str) -> Estimate:
        pilot, posterior, numbers = SolveCounter(), self.posterior, self._seed_and_stream(name)
        job: WeightedImportance
        age, is_rare = None, False
        if self.events or self.years:
            period = self._period(name)
            exposure = Exposure(period, posterior.frame, posterior.warp, *numbers, pilot)
            over_years = OverYears(posterior, exposure, *numbers, pilot)
            job = self._job(YearlyImportance, [name], over_years)
            age, is_rare = exposure.age(exposure.worst), exposure.has_rare_turns
        else:
            job = self._job(WeightedImportance, [name], self._proposal(ForOneEvent, name, pilot))
        found, tallies, after = self._sample(job, pilot)
        estimate, tally, proposal, search = found[name], tallies[name], job.proposal, SolveCounter()
        finder = UpdatedDesignPoint(posterior, proposal.future, age, search)
        own = finder.described(proposal.starts if estimate.pf else (), after)
        estimate = replace(estimate, **own, solves=estimate.solves + search.counts["solves"])
        if self.events:
            one = tally.share("per_event")
            bound = float(in_any(one, self.events))
            estimate = replace(estimate, pf_per_event=one, pf_bound=bound)
        if self.years:
            today = self.space.parameters.scope({}).get(AGE)
            estimate = replace(estimate, years=tally.years(None if today is None else float(today)))
        if proposal.capped or any(x.capped for x in posterior.survived.values()):
            estimate = estimate._warned(TOO_MANY_MODES)
        if is_rare:
            text = (
                f"{UNTRUSTED}in rare structures the margin dips at a random age and recovers, and "
                "the samples may miss those. Assess that weakness by itself, with --events 1."
            )
            estimate = estimate._warned(Notice(text, Concern.INACCURATE))
        return estimate

    def _by_subsets(self, name: str) -> Estimate:
        """Estimate a limit state's failure probability given the evidence, by subset simulation.

        A short run of importance sampling checks for failure modes that the levels miss.
        """
        proposal = self._proposal(Proposal, name, pilot := SolveCounter())
        estimate = self._sample(self._job(WeightedSubset, [name], proposal), pilot)[0][name]
        proposal = self._proposal(ForOneEvent, name, pilot := SolveCounter())
        short = self._job(WeightedImportance, [name], proposal)
        check = self._sample(replace(short, samples=CHECK_SAMPLES), pilot, is_check=True)[0][name]
        solves = estimate.solves + check.solves - self._pilot.counts["solves"]
        return cross_checked(replace(estimate, solves=solves), check, sound=check._is_trusted)


def update(
    joint: Joint,
    method: str,
    names: Sequence[str],
    period: tuple[float | None, int | None],
    options: Options,
    *,
    with_prior: bool = True,
) -> Reliability:
    """Estimate the failure probabilities of the limit states `names`, given the evidence.

    `period` is the number of load events and the number of years. `with_prior` adds the estimates
    without the evidence, and the variables' distributions before and after updating.
    """
    space, (events, years), streams = joint.space, period, len(joint.space.trees.leaves)
    if method not in DEFAULT_SAMPLES or (years and method != "importance"):
        problem = (
            "go through the years. Use importance; or set the events to 1, for one event today."
            if years
            else "take evidence into account. Use importance, subset or mc; or take [evidence] "
            "out, for the probability without it."
        )
        raise ModelError(f"the method {method} cannot {problem}")
    share = BEFORE if joint.evidence else 0.0
    early = _with_progress(options, 0.0, share)
    plain = Sampler(space, method, names, events, early)
    plain.begin(evidence=fingerprint(joint.evidence), years=years, samples=options.samples)
    updater = Updater(joint, plain, _with_progress(options, share, 1.0 - share), years, 2 * streams)
    fields: dict[str, Any] = {}
    before: dict[str, Estimate] = {}
    if with_prior and joint.evidence and years:
        blank = Joint(space, {}, joint.evidence_model, None)
        brief = replace(early, target_cov=None, default_precision=False)
        before = Updater(
            blank, plain, brief if early.default_precision else early, years, 3 * streams
        ).estimates()
    elif with_prior and joint.evidence:
        before = plain.estimates()
    found = plain.with_store_warnings(updater.estimates())
    if before:
        assert updater.after
        found = {k: replace(x, before=before[k]) for k, x in found.items()}
        old, new = updater.prior, updater.after.described()
        fields["variables"] = {k: {"before": old[k], "after": new[k]} for k in space.names}
        fields["evidence"] = interpretations(joint)
    return Reliability(
        method=method,
        seed=plain.seed,
        events=events,
        years=years,
        limit_states={k: x._warned(*updater.posterior.warnings) for k, x in found.items()},
        **fields,
    )
