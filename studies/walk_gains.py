"""What the walks' guide and the branching of the slow leg gain, on the quick start's slabs.

A few slabs carry most of the variance, so the figure is the geometric mean, over the same slabs, of
variance × time without the lead over that with it. That leaves out what a lead does for the worst slabs.

python studies/walk_gains.py
"""

from copy import copy
from dataclasses import replace

import numpy as np

from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.timing import QUICK_START, SlabTimer
from glueball._runs.parsing import run_file_from
from glueball._theories.protocol import Leg

ROUNDS = 48


def main() -> None:
    tuned = SlabTimer(RatioJob(run_file_from(QUICK_START), 4, 1))
    plan = tuned.estimator.plan
    # Without branches, these variances of the two legs' work are the cheapest.
    unbranched = tuple(Leg(round(plan.zeta / variance)) for variance in (0.3, 0.1))
    plans = {
        "the guide": replace(plan, model=None),
        "branching": replace(plan, legs=unbranched, branches=1, difference_weight=3.0),
    }
    timers = {name: copy(tuned) for name in plans}
    for name, timer in timers.items():
        timer.estimator, timer.variances = replace(tuned.estimator, plan=plans[name]), []
    for _ in range(ROUNDS):
        for timer in (tuned, *timers.values()):
            timer.measure()
    for name, timer in timers.items():
        logs = np.log(np.divide(timer.variances, tuned.variances) * timer.seconds / tuned.seconds)
        gain = np.exp(logs.mean())
        print(f"{name} gains {gain:.2f} +- {gain * logs.std(ddof=1) / np.sqrt(len(logs)):.2f}")
        print(f"  plain means: {timer.cost()} without, {tuned.cost()} with")


if __name__ == "__main__":
    main()
