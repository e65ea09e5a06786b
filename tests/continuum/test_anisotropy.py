"""Synthetic lattices whose time step is finer than their spatial one, by a known factor."""

import math
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from pyerrors.input.json import load_json

import glueball
from glueball._action import Improved, Wilson
from glueball._continuum.analysis import analyse_continuum
from glueball._continuum.anisotropy import anisotropies
from glueball._continuum.output.as_json import limits_json
from glueball._continuum.output.plots import continuum_plots
from glueball._continuum.output.tables import named_tables
from glueball._continuum.spacing import Spacing
from glueball._fits.dispersion import MovingState, fit_moving_states, with_anisotropy
from glueball._fits.scale import Scale
from glueball._interface.analysis import Analysis
from glueball._methods.flow.analysis import FlowResult
from glueball._report.as_json import report_json
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.spelling import parse_sector

ACTION, XI, L = Improved(2.4, xi=3, u_s=0.8), 2.9, 6
LOOPS = {"p=0,0,0 e=1,0,0": 0, "p=0,1,0 e=1,0,0": 1, "p=0,1,-1 e=1,0,0": 2}
GLUEBALLS = {"A1++": 0, "p=1,0,0 C=+": 1}
UNIT = (2 * math.pi / L) ** 2


def moving(synthetic, sectors, xi=XI, window=0.0):
    rows = []
    for name, n2 in sectors.items():
        energy = synthetic.number(math.sqrt(0.4 + n2 * UNIT / xi**2), 1e-4, name)
        one = synthetic.measured(name, L, energy, window)
        rows.append(one._replace(row=replace(one.row, action=ACTION)))
    return rows


def measure(rows, flows=()):
    return anisotropies(Spacing(Scale(ACTION), rows, flows), Analysis())


def test_a_loop_comes_before_a_glueball_whose_lattice_momentum_is_an_error(synthetic):
    others = {"p=1,0,0 e=1,0,0": 5, "p=1,1,0 C=-": 7, "p=0,0,0 e=1,1,0": 3, "E++": 9}
    loop, glueball = measure(moving(synthetic, LOOPS | GLUEBALLS | others))
    assert (loop.source, loop.sectors, loop.used, loop.doubts) == ("flux loop", tuple(LOOPS), True, ())
    assert (glueball.sectors, glueball.used) == (tuple(GLUEBALLS), False)
    assert (loop.measured.value, glueball.measured.value, loop.systematic) == pytest.approx(
        (XI, XI, 0), abs=1e-9
    )
    assert glueball.systematic == pytest.approx(XI * (UNIT - 1) / 2)


def test_the_flow_is_listed_but_used_only_as_a_last_resort(synthetic):
    flow = FlowResult(ACTION, L, 18, 0.3, 1.0, True, 20, (), anisotropy=synthetic.number(2.8, 1e-5, "flow"))
    assert [one.used for one in measure(moving(synthetic, LOOPS), [flow])] == [True, False]
    (alone,) = measure([], [flow])
    assert alone.used and "is the flow's" in alone.doubts[0]


def test_a_bent_dispersion_relation_and_the_windows_show_in_the_error(synthetic):
    (bent,) = measure(moving(synthetic, LOOPS | {"p=0,1,-1 e=1,0,0": 1.9}))
    assert bent.systematic == pytest.approx(bent.measured.value - XI, rel=0.15)
    (two,) = measure(moving(synthetic, dict(list(LOOPS.items())[:2]), window=0.002))
    shifts = 0.002 * np.sqrt([0.4, 0.4 + UNIT / XI**2]) * XI**3 / UNIT
    assert two.systematic == pytest.approx(math.sqrt((shifts @ shifts + (shifts[1] - shifts[0]) ** 2) / 2))


def test_an_unexpected_anisotropy_is_in_doubt_and_no_slope_gives_none(synthetic):
    assert "far from the expected" in measure(moving(synthetic, LOOPS, xi=4))[0].doubts[0]
    assert measure(moving(synthetic, LOOPS, xi=1000)) == []


def test_without_a_measurement_nothing_takes_the_forecast(synthetic):
    scale, rows = Scale(ACTION), moving(synthetic, {synthetic.LOOP: 0} | GLUEBALLS)
    continuum = analyse_continuum([Spacing(scale, rows)])
    assert continuum.tensions == continuum.masses == ()
    masses = [scale.mass(one.row.energy, one.sector, L) for one in rows[1:]]
    assert masses[0].value == pytest.approx(math.sqrt(0.4)) and masses[1] is None


def test_its_errors_reach_the_tension_and_the_masses(synthetic):
    rows = moving(synthetic, {synthetic.LOOP: 0, "A1++": 0})
    energy, sector = synthetic.number(0.8, 1e-9, "moving"), parse_sector("p=1,0,0", SymmetryGroup(L, 3))

    def results(scale):
        (mass,) = Spacing(scale, rows).masses(Analysis())
        return mass, mass.tension, scale.mass(energy, sector, L)

    mass, tension, at_rest = results(synthetic.scale(ACTION, XI, 0.04, 0.03))
    moved = results(synthetic.scale(ACTION, XI + 1e-5))
    for value, other, systematic in (
        (mass.scaled, moved[0].scaled, mass.systematic),
        (tension.sqrt_sigma, moved[1].sqrt_sigma, tension.systematic),
    ):
        slope = abs(other.value - value.value) / 1e-5
        assert (value.dvalue, systematic) == pytest.approx((0.04 * slope, 0.03 * slope), rel=2e-3)
    assert at_rest.dvalue == pytest.approx(0.05 * (moved[2].value - at_rest.value) / 1e-5, rel=1e-3)
    assert tension.area.dvalue / tension.area.value < 0.15 * 0.04 / XI


def test_its_error_does_not_average_away_in_a_dispersion_fit(synthetic):
    energies = {
        p2: synthetic.number(math.sqrt(0.4 + p2), 1e-6 / math.sqrt(0.4 + p2), f"{p2}") for p2 in (0.1, 0.3)
    }
    states = [MovingState(p2, 8, np.exp(-8 * energy), energy, None) for p2, energy in energies.items()]
    fit = with_anisotropy(fit_moving_states(states), states, synthetic.number(1, 0.05, "factor"))
    assert (fit.fixed.mass_squared.dvalue, fit.free.slope.dvalue) == pytest.approx((0.01, 0.05), rel=1e-3)
    assert fit.free.mass_squared.dvalue < 1e-5


@pytest.fixture
def lattice(synthetic):
    def spacing(action, a, ratios, error=0.002):
        size, xi = round(4 / a), action.xi
        energies = {synthetic.LOOP: (synthetic.loop_energy(size, a), 1e-7)}
        energies |= {name: (ratio * a, error * a) for name, ratio in ratios.items()}
        numbers = {
            k: synthetic.number(v / xi, dv / xi, f"{k} {action.name}") for k, (v, dv) in energies.items()
        }
        rows = [
            synthetic.measured(k.rstrip("*"), size, v, state=k.count("*"), T=64) for k, v in numbers.items()
        ]
        return Spacing(synthetic.scale(action, xi), rows)

    return spacing


def improved(beta, xi=3):
    return Improved(beta, xi=xi, u_s=0.8)


COARSE = [(improved(2.4), 0.57), (improved(2.7), 0.4), (improved(3), 0.27)]
FINE = [(Wilson(5.8), 0.32), (Wilson(6.05), 0.2)]


def test_two_actions_have_one_limit_and_slopes_of_their_own(lattice):
    spacings = [lattice(action, a, {"E++": 4.9 + 0.5 * a**2, "T2++": 4.9}) for action, a in COARSE]
    spacings += [lattice(action, a, {"E++": 4.9 - 3 * a**2, "T2++": 4.9}) for action, a in FINE]
    whole = analyse_continuum(spacings)
    limit = whole.limits[0]
    assert (limit.value, limit.dof, limit.doubts) == (pytest.approx(4.9), 2, ())
    slopes = [limit.coefficients[f"a^2 {key}"].value for key in ("improved", "wilson")]
    assert slopes == pytest.approx([0.5, -3])
    (tensor,) = limits_json(whole)["spins"]
    assert tensor["also_published"]["value"] == pytest.approx(5.85 / 1.16)
    assert "a^4, a^6 are fitted too" in " ".join(named_tables(whole)["continuum"].notes)
    for plot in continuum_plots(whole):
        plot.draw(axes := Figure().subplots())
    assert len(axes.collections) > 2 and "wilson" in " ".join(axes.get_legend_handles_labels()[1])
    alone = analyse_continuum(spacings[:-1])
    assert len(alone.limits[0].points) == 3 and "counts only with two or more" in alone.notes[0]
    assert not analyse_continuum(spacings[1:-1]).limits


def test_each_anisotropy_has_its_own_slope(lattice):
    places = [(Wilson(5.8), 0.32), (Wilson(6.05), 0.2), (Wilson(5.9, xi=3), 0.31), (Wilson(6.1, xi=3), 0.22)]
    spacings = [lattice(one, a, {"E++": 4.9 - a**2 * (1 + 4 / one.xi**2)}) for one, a in places]
    (limit,) = analyse_continuum(spacings).limits
    assert limit.value == pytest.approx(4.9, abs=1e-3) and limit.chi2_dof < 0.2
    assert limit.coefficients["a_t^2"].value == pytest.approx(-4, rel=0.01)


def test_the_scalars_dip_is_allowed_for_where_a_line_misses_it(lattice):
    x = np.array([a**2 for _, a in COARSE])
    y = 3.4 * (1 - 0.2 * (x / 0.3) * np.exp(1 - x / 0.3))
    spacings = [lattice(*place, {"A1++": mass}, 0.01) for place, mass in zip(COARSE, y, strict=True)]
    (limit,) = analyse_continuum(spacings).limits
    assert abs(limit.value - 3.4) < 1.5 * limit.error and limit.error < 0.04 * 3.4 and limit.doubts == ()
    assert 3.4 - np.polyfit(x, y, 1)[1] > 3 * limit.error


def test_a_state_that_one_action_loses_is_followed_with_the_other(lattice):
    spacings = [lattice(action, a, {"E++": 4.9, "E++*": 6.8}) for action, a in COARSE + FINE]
    spacings[3].measured[2] = spacings[3].measured[2]._replace(pair=True, state=0)
    ground, excited = analyse_continuum(spacings).limits
    assert len(ground.points) == 5 and [one.beta for one in excited.points] == [2.4, 2.7, 3]


@pytest.mark.slow
def test_a_run_measures_its_anisotropy_and_uses_it_in_every_form(synthetic, tmp_path):
    lattice = {"colours": 2, "beta": 2.2, "xi": 2, "L": 4, "T": 12, "thermalisation": 100}
    settings = {"sectors": ["p=1,0,0"], "blocking": False, "smearing": [3], "sweeps": 4, "measurements": 30}
    glueball.run(
        {"lattice": lattice, "variational": settings}, out=tmp_path / "run", configs=1920, seed=1, workers=1
    )
    report = glueball.report(tmp_path / "run")
    (found,), (tension,), (entry,) = (
        report.anisotropy,
        report.string_tensions,
        report_json(report)["anisotropy"],
    )
    xi = found.measured.value
    assert xi == pytest.approx(Scale(found.action).xi, rel=0.12) and found._total.dvalue < 0.06 * xi
    assert (entry["beta"], entry["L"], entry["xi"], entry["measured"]["value"]) == (2.2, 4, 2, xi)
    assert "a_s/a_t" in str(report) and "$a_s/a_t$" in report.table("anisotropy", "latex")
    assert synthetic.loop_energy(4, tension.sqrt_sigma.value) == pytest.approx(xi * tension.energy.value)
    moving = report.levels[0]
    assert moving.mass.value**2 == pytest.approx(moving.energy.value**2 - (math.pi / 2 / xi) ** 2)
    glueball.export(tmp_path / "run", to=tmp_path / "all.json.gz")
    tags = [one.tag["quantity"] for one in load_json(str(tmp_path / "all.json.gz"), verbose=False)]
    assert tags.count("anisotropy") == 1
