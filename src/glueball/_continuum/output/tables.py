"""String tensions, masses in their units, and the continuum, as tables."""

from glueball._continuum.analysis import Continuum
from glueball._continuum.published import SPECTRA, credit, describe_gev
from glueball._continuum.spins import Glueball
from glueball._display.marks import with_marks
from glueball._display.table import Table
from glueball._fits.tables import SYSTEMATIC
from glueball._statistics.notation import show, with_error, with_systematic

_TOTAL = (
    "( ) holds the total error: the statistical error and the systematic ones in quadrature. These are "
    "from the fit windows, from dropping the coarsest lattice, and from a curvature of natural size."
)
_VOLUME = "No error covers the finite volume."
_MATH = {
    "beta": r"$\beta$",
    "a sqrt(sigma)": r"$a\sqrt{\sigma}$",
    "L sqrt(sigma)": r"$L\sqrt{\sigma}$",
    "M/sqrt(sigma)": r"$M/\sqrt{\sigma}$",
    "r0 sqrt(sigma)": r"$r_0\sqrt{\sigma}$",
    "sqrt(sigma)": r"$\sqrt{\sigma}$",
    "a^2 sigma": r"$a^2\sigma$",
    "E = sigma L sqrt(1 - 2 pi/(3 sigma L^2))": r"$E = \sigma L\sqrt{1 - 2\pi/(3\sigma L^2)}$",
    "sigma": r"$\sigma$",
    "r0": "$r_0$",
    "chi2/dof": r"$\chi^2$/dof",
    "J^PC": "$J^{PC}$",
    "J^P": "$J^P$",
}


def formulae(continuum: Continuum) -> dict[str, str]:
    """LaTeX for the words of these tables."""
    return _MATH | {one.jpc: f"${one.spin}^{{{one.signs}}}$" for one in continuum.glueballs if one.jpc}


def named_tables(continuum: Continuum) -> dict[str, Table]:
    """Those that have rows."""
    tables = {
        "string_tension": _tensions(continuum),
        "scaled_masses": _masses(continuum),
        "continuum": _limits(continuum),
        "spins": _spins(continuum),
    }
    return {name: table for name, table in tables.items() if table.rows}


def continuum_tables(continuum: Continuum) -> list[Table]:
    tables = list(named_tables(continuum).values())
    # At one beta, the notes of the summary say why there is no limit.
    if len(continuum.spacings) > 1 and not continuum.limits:
        tables.append(Table("Continuum limit", notes=continuum.notes))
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
            with_systematic(one.over_sqrt_sigma, one.systematic),
        ]
        for one in masses
    ]
    notes = [SYSTEMATIC] * any(one.systematic is not None for one in continuum.masses)
    if any(one.L != one.tension.L for one in continuum.masses):
        notes.append("sigma is from the largest L that gives one at each beta.")
    headings = ["sector", "state", "method", "beta", "L", "T", "M/sqrt(sigma)"]
    table = Table("Masses over sqrt(sigma) on each lattice", headings, rows, notes)
    return with_marks(table, [one.doubts for one in masses])


def _limits(continuum: Continuum) -> Table:
    rows = [
        [
            *(one.sector, str(one.state), with_error(one.value, one.error)),
            *(f"{part:.3f}" for part in (one.statistical, one.window, one.dropping, one.curvature)),
            *(f"{one.chi2_dof:.2f}", str(len(one.points))),
        ]
        for one in continuum.limits
    ]
    table = Table(
        f"Continuum limit of SU({continuum.colours}), linear in a^2 sigma",
        ["sector", "state", "M/sqrt(sigma)", "stat.", "window", "drop", "curv.", "chi2/dof", "points"],
        rows,
        [_TOTAL, _VOLUME, *continuum.notes],
    )
    return with_marks(table, [one.doubts for one in continuum.limits])


def _spins(continuum: Continuum) -> Table:
    rows = []
    for one in continuum.glueballs:
        published = SPECTRA[continuum.colours].get((one.jpc or "", one.state))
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
        describe_gev(continuum.colours),
        f"The published M/sqrt(sigma) are from {credit(continuum.colours)}.",
    ]
    headings = [
        "J^P" if continuum.colours == 2 else "J^PC",
        "state",
        "sector",
        "M/sqrt(sigma)",
        "GeV",
        "published",
    ]
    table = Table(f"Glueballs of SU({continuum.colours}) in the continuum", headings, rows, notes)
    return with_marks(table, [one.doubts for one in continuum.glueballs], ["M/sqrt(sigma)", "GeV"])
