"""Reasons to distrust t0 or ⟨Q²⟩."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from scipy import stats

from glueball._interface.checks import agreement_warnings
from glueball._methods.flow.analysis import FlowResult
from glueball._methods.flow.settings import Flow
from glueball._methods.flow.tables import tau_text
from glueball._methods.flow.topology import THERMALISATION_OVER_TAU
from glueball._sampling.t0 import longest_time
from glueball._statistics.doubts import Doubt, doubts_on
from glueball._statistics.notation import show
from glueball._statistics.samples import ENOUGH_SAMPLES, FEWEST_SAMPLES

_LARGEST_RADIUS = 0.42  # √(8 t0) over the shorter extent
_STEP_OVER_STATISTICAL_ERROR = 1 / 3
_FALSE_ALARM_RATE = 1e-4
_LARGEST_CORRECTION = 0.15  # of the weight's logarithm


def flow_warnings(result: FlowResult) -> Iterable[str | Doubt]:
    if not result.reached:
        return [_short_flow(result)]
    return doubts_on(_doubts(result), method="flow", L=result.L, T=result.T, of_files=result.of_files)


def _doubts(result: FlowResult) -> Iterator[str]:
    if result.samples < ENOUGH_SAMPLES:
        kind, advice = ("files", "add more") if result.of_files else ("chains", "run for longer")
        yield f"the flow has too few {kind} ({result.samples}) at {result.place}: {advice}"
    yield from _weight_warnings(result)
    if result.t0 is None:
        return
    radius, extent = math.sqrt(8 * result.t0.value), min(result.L, result.T / result.weight)
    if radius > _LARGEST_RADIUS * extent:
        L, T = (math.ceil(radius / _LARGEST_RADIUS * xi) for xi in (1, result.weight))
        yield (
            f"at {result.place} the flow smooths over sqrt(8 t0) = {radius:.1f} sites, so t0 feels the box: "
            f"use L and T of at least {L}{f' and {T}' * (T != L)}"
        )
    yield from _step_warnings(result)
    if result.mobility.frozen:
        yield _frozen(result)
    if not result.of_files:
        yield from _start_warnings(result, result.t0.value)
    yield from agreement_warnings(f"the flow at {result.place}", result.agreement)


def _weight_warnings(result: FlowResult) -> Iterator[str]:
    if result.action.isotropic or result.samples < FEWEST_SAMPLES:
        return
    advice = "use a finer or larger lattice, or another seed"
    furthest = max(
        (own.tuning.xi for own in result.folders), key=lambda xi: abs(math.log(xi / result.weight))
    )
    if result.anisotropy is None:
        yield f"the flow at {result.place} finds no anisotropy near its weight {result.weight:.3g}: {advice}"
    elif abs(math.log(furthest / result.weight)) > _LARGEST_CORRECTION:
        yield (
            f"the flow at {result.place} finds the anisotropy {show(result.anisotropy)}, far from its weight "
            f"{furthest:.3g}, so both that and t0 are extrapolated: {advice}"
        )


def _short_flow(result: FlowResult) -> str:
    reached = (
        f"t^2 E is {result.mean_energy(result.time):.3g} at t = {result.time:g}, not {result.reference:.4g}"
    )
    if result.time >= longest_time(result.L, result.T, result.folders[0].tuning.xi):
        return (
            f"the lattice with {result.place} is too small to reach t0: {reached}, and there the flow "
            "smooths over half the box; use a larger L and T, or a lower beta"
        )
    return f"the flow at {result.place} ends before t0: {reached}; set a larger [flow] time in a new run"


def _step_warnings(result: FlowResult) -> Iterator[str]:
    step = max(own.run.parameters.required(Flow).step for own in result.folders)
    for name, value, error in (
        ("t0/a^2", result.t0, result.t0_step_error),
        ("<Q^2>", result.q_squared, result.q_squared_step_error),
    ):
        if value is not None and error and error > _STEP_OVER_STATISTICAL_ERROR * value.dvalue:
            yield (
                f"the flow's steps move {name} = {show(value)} by about {error:.2g} at {result.place}: "
                f"set [flow] step = {step / 2:g} in a new run"
            )


def _frozen(result: FlowResult) -> str:
    subject = f"the topological charge is frozen at {result.place}"
    harm = "<Q^2> and its error cannot be trusted, and t0 and masses may be biased"
    if result.mobility.stuck or result.mobility.tau is None:
        where = "it never changes" if result.of_files else "it never changes in most chains"
        return f"{subject}: {where}, as in a box that is too small or a lattice that is too fine; {harm}"
    tau = result.mobility.tau.value
    advice = (
        "use a longer ensemble"
        if result.of_files
        else f"set [lattice] thermalisation = {math.ceil(2 * THERMALISATION_OVER_TAU * tau)} and "
        f"[flow] sweeps = {math.ceil(tau)} in a new run"
    )
    return f"{subject}: its autocorrelation time is {tau_text(result)}, so {harm}; {advice}"


def _start_warnings(result: FlowResult, t0: float) -> Iterator[str]:
    """Odd chains start hot. The first measurements of a chain remember that best."""
    for own in (own for own in result.folders if own.samples >= 4):
        early = math.ceil(own.shape[1] / 4)
        for name, table in (("t^2 E", own.curves.energy(t0)), ("Q^2", own.curves.charge(t0) ** 2)):
            means = table[:, :early].mean(axis=1)
            cold, hot = means[::2], means[1::2]
            if np.ptp(means) and stats.ttest_ind(hot, cold, equal_var=False).pvalue < _FALSE_ALARM_RATE:
                yield (
                    f"poor thermalisation at {result.place}: the flowed {name} is {hot.mean():.4g} after hot "
                    f"starts and {cold.mean():.4g} after cold ones; set [lattice] thermalisation = "
                    f"{max(4 * own.tuning.thermalisation, 100)} in a new run"
                )
                return
