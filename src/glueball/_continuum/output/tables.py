"""String tensions, masses in their units, and the continuum, as tables."""

from glueball._continuum.analysis import Continuum
from glueball._continuum.limits import curve_name
from glueball._continuum.published import credit
from glueball._continuum.spins import Glueball
from glueball._display.marks import with_marks
from glueball._display.table import Table
from glueball._fits.tables import SYSTEMATIC
from glueball._statistics.notation import show, with_error, with_systematic

_TOTAL = (
    "( ) holds the total error: the statistical error and the systematic ones in quadrature. These are "
    "from the fit windows, from dropping the coarsest lattice, and from a further term of natural size. "
    "chi2/dof takes the statistical errors alone."
)
_VOLUME = "No error covers the finite volume."
MATH = {
    "beta": r"$\beta$",
    "a sqrt(sigma)": r"$a\sqrt{\sigma}$",
    "L sqrt(sigma)": r"$L\sqrt{\sigma}$",
    "M/sqrt(sigma)": r"$M/\sqrt{\sigma}$",
    "r0 sqrt(sigma)": r"$r_0\sqrt{\sigma}$",
    "sqrt(sigma)": r"$\sqrt{\sigma}$",
    "a^2 sigma": r"$a^2\sigma$",
    "M r0": "$Mr_0$",
    "a^2/r0^2": "$a^2/r_0^2$",
    "1/r0": "$1/r_0$",
    "M sqrt(t0)": r"$M\sqrt{t_0}$",
    "a^2/t0": "$a^2/t_0$",
    "r0/sqrt(t0)": r"$r_0/\sqrt{t_0}$",
    "1/sqrt(t0)": r"$1/\sqrt{t_0}$",
    "sqrt(t0)": r"$\sqrt{t_0}$",
    "t0": "$t_0$",
    **{f"a^{power}": f"$a^{power}$" for power in (2, 4, 6)},
    "E = sigma L sqrt(1 - 2 pi/(3 sigma L^2))": r"$E = \sigma L\sqrt{1 - 2\pi/(3\sigma L^2)}$",
    "sigma": r"$\sigma$",
    "r0": "$r_0$",
    "chi2/dof": r"$\chi^2$/dof",
    "J^PC": "$J^{PC}$",
    "J^P": "$J^P$",
}


def formulae(continuum: Continuum) -> dict[str, str]:
    """LaTeX for the words of these tables."""
    return MATH | {one.jpc: f"${one.spin}^{{{one.signs}}}$" for one in continuum.glueballs if one.jpc}


def named_tables(continuum: Continuum) -> dict[str, Table]:
    """Those that have rows."""
    tables = {
        "string_tension": _tensions(continuum),
        "scaled_masses": _masses(continuum),
        "continuum": _limits(continuum),
        "spins": _spins(continuum),
    }
    if in_t0 := continuum.in_t0:
        tables |= {"scaled_masses_t0": _masses(in_t0), "continuum_t0": _limits(in_t0)}
    return {name: table for name, table in tables.items() if table.rows}


def continuum_tables(continuum: Continuum) -> list[Table]:
    tables = list(named_tables(continuum).values())
    # At one beta, the notes of the summary say why there is no limit.
    for own in filter(None, [continuum, continuum.in_t0]):
        if len(own.spacings) > 1 and not own.limits:
            tables.append(Table(f"Continuum limit of {own.unit.words.mass}", notes=own.notes))
    return tables


def spin_label(glueball: Glueball) -> str:
    return "open" if glueball.jpc is None else glueball.jpc + "?" * glueball.tentative


def partner_names(glueball: Glueball) -> str:
    return ", ".join(partner.label for partner in glueball.partners)


def _tensions(continuum: Continuum) -> Table:
    rows = [
        [
            *(f"{one.beta:g}", str(one.L), str(one.T), one.method, show(one.energy)),
            *(with_systematic(one.sqrt_sigma, one.systematic), f"{one.length:.2f}"),
        ]
        for one in continuum.tensions
    ]
    notes = ["A flux loop has the energy E = sigma L sqrt(1 - 2 pi/(3 sigma L^2))."]
    notes += [SYSTEMATIC] * any(one.systematic is not None for one in continuum.tensions)
    headings = ["beta", "L", "T", "method", "E", "a sqrt(sigma)", "L sqrt(sigma)"]
    table = Table("String tension", headings, rows, notes)
    return with_marks(table, [one.doubts for one in continuum.tensions], ["E", "a sqrt(sigma)"])


def _masses(continuum: Continuum) -> Table:
    order = list(dict.fromkeys(mass.sector for mass in continuum.masses))
    masses = sorted(continuum.masses, key=lambda mass: (order.index(mass.sector), mass.state))
    rows = [
        [
            *(one.sector, str(one.state), one.method, f"{one.beta:g}", str(one.L), str(one.T)),
            with_systematic(one.scaled, one.systematic),
        ]
        for one in masses
    ]
    notes = [SYSTEMATIC] * any(one.systematic is not None for one in continuum.masses)
    words = continuum.unit.words
    if any(one._ruler.source and one._ruler.source.L != one.L for one in masses):
        notes.append(f"{words.energy} is from the largest L that gives one at each beta.")
    headings = ["sector", "state", "method", "beta", "L", "T", words.mass]
    table = Table(f"Masses on each lattice, as {words.mass}", headings, rows, notes)
    return with_marks(table, [one.doubts for one in masses])


def _limits(continuum: Continuum) -> Table:
    rows = [
        [
            *(one.sector, str(one.state), with_error(one.value, one.error)),
            *(f"{part:.3f}" for part in (one.statistical, one.window, one.dropping, one.curvature)),
            *(f"{one.chi2_dof:.2f}" if one.dof else "-", str(len(one.points))),
        ]
        for one in continuum.limits
    ]
    table = Table(
        f"Continuum limit of SU({continuum.colours}), by {curve_name(continuum.unit)}",
        [
            "sector",
            "state",
            continuum.unit.words.mass,
            "stat.",
            "window",
            "drop",
            "curv.",
            "chi2/dof",
            "points",
        ],
        rows,
        [_TOTAL, _VOLUME, *continuum.notes],
    )
    return with_marks(table, [one.doubts for one in continuum.limits])


def _spins(continuum: Continuum) -> Table:
    unit, rows = continuum.unit, []
    for one in continuum.glueballs:
        published = unit.published.get((one.jpc or "", one.state))
        rows.append(
            [
                *(spin_label(one), str(one.state), partner_names(one), with_error(one.value, one.error)),
                *(with_error(*one.gev), with_error(*published) if published else "-"),
            ]
        )
    reasons: dict[str, list[str]] = {}
    for one in continuum.glueballs:
        if one.reason:
            verdict = "is tentative (?)" if one.tentative else "is left open"
            reasons.setdefault(f"{verdict}: {one.reason}", []).append(partner_names(one))
    notes = [
        "( ) holds the total error. Each * marks one excitation within an irrep.",
        *(f"The spin of {'; '.join(names)} {reason}." for reason, names in reasons.items()),
        unit.gev_note,
    ]
    if unit.published:
        converted = f", and are converted with {ratios}" if (ratios := unit.ratios_to("sqrt_sigma")) else ""
        notes.append(f"The published M/sqrt(sigma) are from {credit(unit.colours)}{converted}.")
    headings = [
        "J^P" if unit.colours == 2 else "J^PC",
        "state",
        "sector",
        unit.words.mass,
        "GeV",
        "published",
    ]
    table = Table(f"Glueballs of SU({continuum.colours}) in the continuum", headings, rows, notes)
    return with_marks(table, [one.doubts for one in continuum.glueballs], [unit.words.mass, "GeV"])
