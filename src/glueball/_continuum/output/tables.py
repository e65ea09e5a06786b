"""String tensions, masses in their units, and the continuum, as tables."""

from functools import partial

from glueball._continuum.analysis import Continuum
from glueball._continuum.limits import curve_name
from glueball._continuum.published import Spectrum
from glueball._continuum.spins import Glueball
from glueball._continuum.units import WORDS
from glueball._display.columns import COUPLING, Column, systematic_note, tabulate
from glueball._display.notes import Aside
from glueball._display.table import Table
from glueball._fits.tables import CHI2
from glueball._statistics.linear import analysed
from glueball._statistics.notation import with_error

_TOTAL = (
    "( ) holds the total error: the statistical error and the systematic ones in quadrature. These are "
    "from the fit windows, from dropping the coarsest lattice, and from a further term of natural size. "
    "chi2/dof takes the statistical errors alone."
)
VOLUME = "No error covers the finite volume."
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
    "a_t^2": "$a_t^2$",
    "E = sigma L sqrt(1 - 2 pi/(3 sigma L^2))": r"$E = \sigma L\sqrt{1 - 2\pi/(3\sigma L^2)}$",
    "E^2 = M^2 + p^2/xi^2": r"$E^2 = M^2 + p^2/\xi^2$",
    "a_s a_t sigma": r"$a_sa_t\sigma$",
    **{words: f"${words}$" for words in ("a_s/a_t", "1/a_s", "1/a_t")},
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
        "anisotropy": _anisotropies(continuum),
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
    for own in filter(None, [continuum, continuum.in_t0]):
        # That one beta has no limit goes without saying.
        if len(own.spacings) > 1 and not own.limits:
            tables.append(Table(f"Continuum limit of {own.unit.words.mass}", notes=own.notes))
    return tables


def spin_label(glueball: Glueball) -> str:
    return "open" if glueball.jpc is None else glueball.jpc + "?" * glueball.tentative


def partner_names(glueball: Glueball) -> str:
    return ", ".join(partner.label for partner in glueball.partners)


def _anisotropies(continuum: Continuum) -> Table:
    columns: list[Column | str] = [
        *(COUPLING, "L", "T", "source"),
        Column("a_s/a_t", "measured", "systematic"),
        Column("over the bare", lambda one: one.xi and analysed(one.measured / one.xi), optional=True),
        "used",
    ]
    note = "A moving state has E^2 = M^2 + p^2/xi^2, with E in units of 1/a_t, p of 1/a_s, and the true xi."
    found = continuum.anisotropies
    return tabulate("True anisotropy", found, columns, [note, *systematic_note(found)])


def _tensions(continuum: Continuum) -> Table:
    columns: list[Column | str] = [
        *(COUPLING, "L", "T", "method"),
        Column("E", "energy"),
        *[Column("a_s a_t sigma", "area", "area_systematic")] * bool(continuum.anisotropies),
        Column("a sqrt(sigma)", "sqrt_sigma", "systematic"),
        Column("L sqrt(sigma)", "length", format=".2f"),
    ]
    note = "A flux loop has the energy E = sigma L sqrt(1 - 2 pi/(3 sigma L^2))."
    note += " The spacing a is the spatial one, and E is in units of 1/a_t." * bool(continuum.anisotropies)
    return tabulate(
        "String tension", continuum.tensions, columns, [note, *systematic_note(continuum.tensions)]
    )


def _masses(continuum: Continuum) -> Table:
    order = list(dict.fromkeys(mass.sector for mass in continuum.masses))
    masses = sorted(continuum.masses, key=lambda mass: (order.index(mass.sector), mass.state))
    notes, words = systematic_note(masses), continuum.unit.words
    if any(one._ruler.source and one._ruler.source.L != one.L for one in masses):
        notes.append(f"{words.energy} is from the largest L that gives one at each beta.")
    columns = "sector", "state", "method", COUPLING, "L", "T", Column(words.mass, "scaled", "systematic")
    return tabulate(f"Masses on each lattice, as {words.mass}", masses, columns, notes)


def _limits(continuum: Continuum) -> Table:
    errors = {"stat.": "statistical", "window": "window", "drop": "dropping", "curv.": "curvature"}
    columns: list[Column | str] = [
        *("sector", "state", _total(continuum)),
        *(Column(heading, name, format=".3f") for heading, name in errors.items()),
        CHI2,
        Column("points", lambda one: len(one.points)),
    ]
    title = f"Continuum limit of SU({continuum.colours}), by {curve_name(continuum.unit)}"
    sized = sorted({term.name for one in continuum.limits for term in one._curve.terms if not term.is_free})
    priors = f"Terms of natural size in {', '.join(sized)} are fitted too, and curv. holds their error."
    return tabulate(
        title, continuum.limits, columns, [_TOTAL, *[priors] * bool(sized), Aside(VOLUME), *continuum.notes]
    )


def _spins(continuum: Continuum) -> Table:
    unit = continuum.unit

    def published(spectrum: Spectrum, one: Glueball) -> str | None:
        mass = spectrum.masses.get((one.jpc or "", one.state))
        return with_error(*mass) if mass else None

    columns: list[Column | str] = [
        Column("J^P" if unit.colours == 2 else "J^PC", spin_label),
        "state",
        Column("sector", partner_names),
        _total(continuum),
        Column("GeV", lambda one: with_error(*one.gev), doubts="doubts"),
        *(Column(spectrum.heading, partial(published, spectrum)) for spectrum in unit.spectra),
    ]
    reasons: dict[str, list[str]] = {}
    for one in continuum.glueballs:
        if one.reason:
            verdict = "is tentative (?)" if one.tentative else "is left open"
            reasons.setdefault(f"{verdict}: {one.reason}", []).append(partner_names(one))
    notes = [
        "( ) holds the total error. Each * marks one excitation within an irrep.",
        *(Aside(f"The spin of {'; '.join(names)} {reason}.") for reason, names in reasons.items()),
        unit.gev_note,
    ]
    for n, spectrum in enumerate(unit.spectra):
        converted = f", and are converted with {ratios}" if (ratios := unit.ratios_to(spectrum.scale)) else ""
        subject = (
            f"The {WORDS[spectrum.scale].mass} under {spectrum.heading}"
            if n
            else "The published M/sqrt(sigma)"
        )
        notes.append(f"{subject} are from {spectrum.credit}{converted}.")
    return tabulate(f"Glueballs of SU({unit.colours}) in the continuum", continuum.glueballs, columns, notes)


def _total(continuum: Continuum) -> Column:
    return Column(continuum.unit.words.mass, lambda one: with_error(one.value, one.error), doubts="doubts")
