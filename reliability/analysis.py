"""One reliability run: estimate the limit states, and judge them against their target indices."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

from ..core.notices import Notice
from .base.estimate import TOLERANCE, Estimate, SampleNotice, as_remark, index_of
from .base.options import Options
from .base.space import Space
from .base.summary import Reliability
from .damage import COMMON, RepeatedYield, damage_warning
from .defaults import DEFAULT_METHOD, DEFAULT_SEED, with_defaults
from .methods import analyse
from .periods import Period, period_of, yearly_events
from .targets import judged, with_doubts
from .updating.joint import Joint
from .updating.model_at_time import EvidenceModel
from .updating.notes import ageing_warnings, evidence_warnings, override_warnings
from .updating.run import CHECK_SAMPLES, update
from .variables.tables import RandomTables

INDEX_RESERVE = 0.5
"""The reserve on a target reliability index where the model is in doubt at the design point.

If a serious model warning applies there, the index is estimated again with every such warned sample
counted as a failure. It must then exceed the target by this much, or hardly drop.
"""
FORM_ERROR = 0.05
"""The amount by which the index from importance sampling may fall short of the target, and still
confirm that FORM or SORM has met it."""


@dataclass(frozen=True)
class Analysis:
    """One run of a reliability problem, with its fixed parameters, period and target indices."""

    space: Space
    tables: RandomTables
    evidence_model: EvidenceModel
    """Evaluates observations on the model, and tells what load cases read and when they yield."""
    period: Period
    targets: Mapping[str, float]
    nominal: Mapping[str, float]
    """The nominal value of every parameter, before the caller fixes any at other values."""
    targets_follow_period: bool = False
    """Whether the target indices apply to this run's reference period, not the model file's."""

    @cached_property
    def joint(self) -> Joint:
        """The joint standard normal space of the observed past events and the future ones."""
        rate = yearly_events(self.tables, self.space)
        return Joint(self.space, self.tables.evidence, self.evidence_model, rate)

    @cached_property
    def _repeated_yield(self) -> RepeatedYield:
        return RepeatedYield(self.space, self.evidence_model, self.period)

    @property
    def _is_updated(self) -> bool:
        """Whether the run has evidence or goes year by year, and so needs the updating methods."""
        return bool(self.tables.evidence or self.period.years)

    @cached_property
    def _target_period(self) -> Period:
        """The reference period (load events and years) to which the target indices apply.

        Normally that is the period in the model file. It is this run's period if the caller gave
        the targets, or if the run extends the file's period at the same number of events a year.
        """
        tables, years = self.tables, self.period.years or 0
        if self.targets_follow_period:
            return self.period
        is_longer = years > (tables.years or 0) and yearly_events(tables, self.space)
        longer = period_of(tables, self.space, None, years) if is_longer else None
        return self.period if longer == self.period else period_of(tables, self.space)

    @cached_property
    def _warnings(self) -> tuple[Notice, ...]:
        """The warnings on the model and its evidence that can be given without sampling."""
        found = list(self.space.function.warnings(self.space.fixed))
        if self._is_updated:
            found += (*override_warnings(self.joint, self.nominal), *evidence_warnings(self.joint))
            found += ageing_warnings(self.space, self.period.years)
        return tuple(dict.fromkeys(found))

    def _estimates(self, method: str, names: Sequence[str], options: Options) -> Reliability:
        options = replace(options, targets=self.targets)
        if self._is_updated and names:
            return update(self.joint, method, names, self.period, options)
        if names:
            return analyse(self.space, method, names, self.period.events, options)
        events, years = self.period
        return Reliability(method=method, seed=None, events=events, years=years, limit_states={})

    def withholds(self, name: str) -> bool:
        """Whether the limit state `name` gets no reliability index, because damage may accumulate.

        Each load event is solved on an undamaged structure. That is unsafe for a limit state that
        depends on permanent deformation, if the structure yields in more than one event of the
        period. The index is withheld if the probability of such repeated yielding exceeds `COMMON`
        (5 %).
        """
        return self._repeated_yield.chance(name) > COMMON

    def estimated(
        self, method: str, names: Sequence[str], options: Options, stored: Sequence[str] = ()
    ) -> Reliability:
        """Estimate the failure probabilities of the limit states and systems in `names`.

        A limit state for which damage is likely to accumulate over the events gets a warning and no
        index. If it is in `stored`, the names in a run being resumed, it is estimated all the same.
        """
        warnings, chances = self._warnings, {x: self._repeated_yield.chance(x) for x in names}
        sampled = [x for x in names if x in stored or not self.withholds(x)]
        found, estimates = self._estimates(method, sampled, options), {}
        for name, chance in chances.items():
            estimate = found.limit_states.get(name) or Estimate(method=method, converged=False)
            pf = estimate.pf or 0.0
            if self.withholds(name) or index_of(pf + chance) < index_of(pf) - TOLERANCE:
                estimate = estimate._warned(damage_warning(chance, self.period.events))
            estimates[name] = estimate
        return replace(
            found,
            limit_states=estimates,
            warnings=warnings,
            case=self.space.function.case,
            cases=self.space.function.cases,
            parameters=dict(self.space.fixed),
        )

    def judged(self, found: Reliability, workers: int | None) -> Reliability:
        """Return the results with a verdict on each estimate that has a target index.

        Targets whose limit state was not estimated are listed in `targets_left_out`.
        """
        estimates = {
            name: self._judged(name, x, workers) if name in self.targets else x
            for name, x in found.limit_states.items()
        }
        left_out = tuple(name for name in self.targets if name not in estimates)
        return replace(found, limit_states=estimates, targets_left_out=left_out)

    def _judged(self, name: str, estimate: Estimate, workers: int | None) -> Estimate:
        estimate = judged(estimate, self.targets[name], self.period, self._target_period)
        estimate = with_doubts(estimate, self._doubts_of_the_model(name, estimate))
        if estimate.meets_target and not estimate.is_sampled:
            estimate = self._confirmed(name, estimate, workers)
        elif estimate.meets_target:
            estimate = self._despite_warnings(name, estimate, workers)
        if estimate.meets_target:  # Warnings that left the verdict standing become remarks.
            estimate = replace(estimate, warnings=tuple(map(as_remark, estimate.warnings)))
        return estimate

    def _doubts_of_the_model(self, name: str, estimate: Estimate) -> Iterator[str]:
        """Yield the reasons, apart from sampling error, why limit state `name` is not shown safe.

        They are the model's warnings that invalidate its verdict, and the risk that damage from
        repeated yielding takes its reliability index below the target.
        """
        own = {self.space.case_of(leaf)[1] for leaf in self.space.trees.leaves[name]}
        yield from (
            x.text for x in self._warnings if any(self.evidence_model.voids(x, y) for y in own)
        )
        chance = self._repeated_yield.chance(name)
        if self.withholds(name) or index_of((estimate.pf or 0.0) + chance) < self.targets[name]:
            yield "damage may build up over the events, which could take it under its target."

    def _sampled(self, name: str, workers: int | None) -> Estimate:
        """Estimate one limit state by importance sampling, as a check on another estimate."""
        if self._is_updated:
            options = Options(workers=workers, samples=CHECK_SAMPLES, seed=DEFAULT_SEED)
            run = update(self.joint, DEFAULT_METHOD, [name], self.period, options, with_prior=False)
            return run.limit_states[name]
        method, options = with_defaults(None, Options(workers=workers), {})
        return self._estimates(method, [name], options).limit_states[name]

    def _confirmed(self, name: str, estimate: Estimate, workers: int | None) -> Estimate:
        """Check by importance sampling a target that FORM or SORM finds met; return the estimate.

        FORM and SORM cannot tell their own error. The verdict becomes "not shown" unless sampling
        confirms it to within `FORM_ERROR`.
        """
        lenient = replace(self, targets={name: self.targets[name] - FORM_ERROR})
        check = lenient._judged(name, lenient._sampled(name, workers), workers)
        estimate = replace(estimate, solves=estimate.solves + check.solves)
        reasons = check.verdict.reasons if check.verdict else ()
        if check.meets_target is False:
            reasons = (f"its index is only {index_of(check.pf or 0.0):.2f}. Leave the method out.",)
        return with_doubts(estimate, (f"by importance sampling, {x}" for x in reasons))

    def _despite_warnings(self, name: str, estimate: Estimate, workers: int | None) -> Estimate:
        """Check that a met target still holds if all samples with a serious warning fail.

        The limit state is sampled again on that assumption. Return the estimate, with the verdict
        "not shown" if the index drops too far.
        """
        touching = [x for x in estimate.warnings if isinstance(x, SampleNotice) and x.voids_verdict]
        if not touching:
            return estimate
        space = copy(self.space)
        space.function = space.function.failing_where_warned()
        check = replace(self, space=space)._sampled(name, workers)
        estimate = replace(estimate, solves=estimate.solves + check.solves)
        index = index_of(check.pf or 0.0) if check._is_trusted else check.least_index
        needed = self.targets[name] + INDEX_RESERVE * any(x.at_design_point for x in touching)
        if index >= min(needed, index_of(estimate.pf or 0.0) - TOLERANCE / 2.0):
            return estimate
        doubt = (
            f"if the samples that its warnings touch all failed, its index would be "
            f"{max(index, 0.0):.2f}{' or less' * (index < 0.0)}: {touching[0].sentence}"
        )
        return with_doubts(estimate, [doubt])
