"""What each part of the estimator gains in the variance × time of the quick start's subtracted ratio.

python benchmarks/part_gains.py

The variance is that of the remainder, the product of what subtraction leaves in the two slabs. Rare
configurations carry it, so those are drawn more often here, and weighted back.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.sampling.model import measure_amplitudes
from glueball._methods.ratios.sampling.multilevel import boundary_times, mirrored_ratio, sector_ratio, tiles
from glueball._methods.ratios.sampling.orbit import orbit_weights
from glueball._methods.ratios.sampling.slab import SlabEstimator, WalkPlan
from glueball._methods.ratios.subtraction.measure import source_terms
from glueball._methods.ratios.units import RatioTuning
from glueball._runs.parsing import load_run_file
from glueball._sampling.thermalise import thermalised
from glueball._statistics.notation import with_error

SEED, CANDIDATES, CONFIGS, WALKS = 1, 4096, 96, 12
RUN_FILE = Path(__file__).parents[1] / "examples" / "quickstart.toml"


def rests(job: RatioJob, tuning: RatioTuning, plan: WalkPlan, fields: np.ndarray) -> np.ndarray:
    """Indexed [configuration, slab, walk, orientation, row, column]."""
    (family,), (source,), tiling = job.families, tuning.subtraction.sources, tuning.levels.outermost
    slabs, stream = tiles(fields, tiling, tiling[0]), job.stream / "study" / plan.candidates
    outcome = SlabEstimator(job.theory, family, plan, {}).run(slabs, slice(None), stream / 0, stream / 1)
    terms = source_terms(job.theory, source, family, slabs).repeat(WALKS, axis=0)
    rest = outcome.estimates[source.channel] - terms * outcome.estimates[family.channels[0]]
    return rest.reshape(len(fields), 2, WALKS, *rest.shape[1:])


def main() -> None:
    job, rng = RatioJob(load_run_file(RUN_FILE)[0], 4, SEED), np.random.default_rng(SEED)
    theory, tuning = job.theory, RatioTuning.from_json(job.pilot())
    guided, tiling = replace(tuning.families[0].plan, walks=WALKS), tuning.levels.outermost
    unguided = replace(guided, model=None, candidates=1, parting_sweeps=0)

    fields = thermalised(theory, job.T, CANDIDATES, tuning.thermalisation.sweeps, rng)
    bottom = measure_amplitudes(theory, guided.model.states, fields[:, boundary_times(tiling)])
    top = {channel: np.roll(phi, -1, axis=1) for channel, phi in bottom.items()}
    spread = np.exp(-guided.model.exponent(theory.group, bottom, top).sum(axis=1))
    orbit = orbit_weights(theory, tuning.orbit_states, job.families[0].indices, fields, tiling)
    drawn = rng.choice(CANDIDATES, CONFIGS, p=spread / spread.sum())
    back, w, expected = spread.mean() / spread[drawn], orbit[drawn], orbit * spread

    with_guide, without = (rests(job, tuning, plan, fields[drawn]) for plan in (guided, unguided))

    def noise(rest: np.ndarray) -> np.ndarray:
        return (np.abs(rest.mean(axis=2)) ** 2).mean(axis=(2, 3, 4)).prod(axis=1)

    means, squares = with_guide.mean(axis=2), (np.abs(with_guide) ** 2).sum(axis=(-2, -1)).mean(axis=2)
    ours = w**2 * noise(with_guide)
    variances = {
        "weights over the orbit": (noise(with_guide), ours),
        "the guide": (w**2 * noise(without) * unguided.sweeps / guided.sweeps, ours),
        "the mirror": (
            (w * sector_ratio(means[:, 0] @ means[:, 1])) ** 2,
            (w * mirrored_ratio(means, squares, WALKS)) ** 2,
        ),
        "choosing configurations too, which is not done": (ours, ours * expected.mean() / expected[drawn]),
    }
    resampled = rng.integers(CONFIGS, size=(2000, CONFIGS))
    for part, pair in variances.items():
        before, after = back * np.array(pair)
        error = (before[resampled].sum(axis=1) / after[resampled].sum(axis=1)).std()
        print(f"{part}: {with_error(before.sum() / after.sum(), error)}")


if __name__ == "__main__":
    main()
