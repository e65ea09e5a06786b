"""What the ILDG, SciDAC and Grid records of a LIME file say about each field in it."""

import re
from dataclasses import dataclass
from typing import BinaryIO

from glueball._errors import GlueballError
from glueball._formats.field import DIRECTIONS, GROUPS
from glueball._formats.header import NoGaugeField, parse_size
from glueball._formats.layout import Dims, other_group, spell, starts_with_links
from glueball._formats.lime import Record, Xml

FORMAT, DATA, CHECKSUM = "ildg-format", "ildg-binary-data", "scidac-checksum"
SCIDAC_DATA = "scidac-binary-data"
SCIDAC_FILE, SCIDAC_RECORD = "scidac-private-file-xml", "scidac-private-record-xml"
SIZES = ("lx", "ly", "lz", "lt")
_BITS = {"32": 32, "64": 64, "F": 32, "D": 64}
_MAX_FIELDS = 256
_GROUP = re.compile(r"(su|so|sp|u)([0-9]{1,3})_?(gauge|phase)")
_SITE_BYTES = [str(DIRECTIONS * N**2 * size) for N in GROUPS for size in (8, 16)]
_FERMION_TYPE = re.compile("prop|fermion|dirac|spin|colou?rvector", re.IGNORECASE)
# tmLQCD describes its fermion fields in records of its own.
_FERMION_RECORD = re.compile("propagator|source")


@dataclass(frozen=True)
class LimeField:
    data: Record
    ildg: Xml
    grid: Xml
    scidac_file: Xml
    scidac_record: Xml
    sums: Xml
    record_types: frozenset[str]

    def objection(self, file: BinaryIO) -> GlueballError | None:
        """Why this is no SU(N) gauge field on a whole lattice."""
        field, datatype = self.ildg.get("field"), self.scidac_record.get("datatype")
        count, size, colours = map(self.scidac_record.get, ("datacount", "typesize", "colors"))
        if "scidac-sitelist" in self.record_types:
            return self.partition_error()
        if group := self.named_group():
            name = f"{group[1].upper().replace('SP', 'Sp')}({group[2]})"
            return None if group[1] == "su" and int(group[2]) in GROUPS else other_group(f"in {name}")
        if field and not _GROUP.fullmatch(field.lower()):
            return NoGaugeField(f"the ILDG field is {field[:40]!r}, not su2gauge, su3gauge or su4gauge")
        if not field and _FERMION_TYPE.search(datatype):
            return NoGaugeField(
                f"the file holds a propagator or fermion field ({datatype[:60]!r}), not links"
            )
        # Early versions of QUDA count the nine elements of a link as colours.
        if re.fullmatch("[0-9]{1,3}", colours) and int(colours) not in (0, 1, *GROUPS, 9):
            return other_group(f"matrices of SU({int(colours)}) or another group with {int(colours)} colours")
        if field:
            return None
        if count not in ("", "0", str(DIRECTIONS)) and not (count == "1" and size in _SITE_BYTES):
            return NoGaugeField(
                f"the file holds {count[:9]!r} of {datatype[:60]!r} at a site, not four links"
            )
        if self.data.type == DATA or starts_with_links(file, self.data.offset):
            return None
        if any(map(_FERMION_RECORD.search, self.record_types)):
            return NoGaugeField("the file holds a propagator or fermion field, not links")
        if datatype and not re.search("matrix|gauge|lattice", datatype, re.IGNORECASE):
            return NoGaugeField(f"the file holds a field of {datatype[:60]!r}, not links")
        return None

    def named_group(self) -> re.Match[str] | None:
        """GLU and older versions of Grid write su3gauge for every group, so that name proves nothing."""
        field = self.ildg.get("field").lower()
        return None if field == "su3gauge" else _GROUP.fullmatch(field)

    def dims(self) -> Dims | None:
        """The sizes, on which all records that state them must agree."""
        claims = {}
        if any(map(self.ildg.get, SIZES)):
            claims[FORMAT] = [parse_size(tag, self.ildg[tag]) for tag in SIZES]
        for name, text in ("SciDAC", self.scidac_file.get("dims")), ("Grid", self.grid.get("dimension")):
            if text:
                claims[name] = [parse_size(f"a {name} size", word) for word in text.replace(",", " ").split()]
        if not claims:
            return None
        for sizes in claims.values():
            while len(sizes) > DIRECTIONS and sizes[-1] == 1:
                sizes.pop()
            if len(sizes) != DIRECTIONS:
                raise GlueballError(f"the lattice has {len(sizes)} dimensions, not {DIRECTIONS}")
        if len(set(map(tuple, claims.values()))) > 1:
            listed = " and ".join(
                f"{spell(tuple(sizes))} in its {name} record" for name, sizes in claims.items()
            )
            raise GlueballError(f"the file contradicts itself: the sizes are {listed}")
        x, y, z, t = sizes
        return x, y, z, t

    def bits(self) -> int | None:
        text = self.ildg.get("precision") or self.scidac_record.get("precision")
        return _BITS.get(text.upper())

    def rows(self) -> int | None:
        colours = self.colours() or 3
        return {str(rows): rows for rows in (colours - 1, colours)}.get(self.ildg.get("rows"))

    def colours(self) -> int | None:
        group = self.named_group()
        return int(group[2]) if group else {str(N): N for N in GROUPS}.get(self.scidac_record.get("colors"))

    def is_partitioned(self) -> bool:
        return (self.scidac_file.get("volfmt") or self.scidac_file.get("multifile")) not in ("", "0")

    def partition_error(self) -> GlueballError:
        return GlueballError(
            "this is one part of a field saved in several files (QIO's partfile or multifile); "
            "join them, or save the field as a single file"
        )


def gauge_record(file: BinaryIO, records: list[Record]) -> LimeField:
    """The one gauge field among the file's fields."""
    places = [index for index, record in enumerate(records) if record.type in (DATA, SCIDAC_DATA)]
    if not places:
        raise GlueballError(
            f"truncated, or no gauge configuration: this LIME file has 0 {DATA} or {SCIDAC_DATA} records"
        )
    if len(places) > _MAX_FIELDS:
        raise NoGaugeField(f"this LIME file holds {len(places)} fields, so it is not one configuration")
    fields = [_described(file, records, places, number) for number in range(len(places))]
    objections = [field.objection(file) for field in fields]
    found = [field for field, objection in zip(fields, objections, strict=True) if not objection]
    if len(found) > 1:
        raise GlueballError(
            f"this LIME file has {len(found)} {found[0].data.type} records of links; a configuration has one"
        )
    if not found:
        raise next(filter(None, objections))
    return found[0]


def _described(file: BinaryIO, records: list[Record], places: list[int], number: int) -> LimeField:
    """A field's description comes before it and its checksum after it. A lone one may have them anywhere."""
    previous, here, following = [-1, *places, len(records)][number : number + 3]
    before, after = records[previous + 1 : here][::-1], records[here + 1 : following]
    if len(places) == 1:
        before, after = before + after, after + before

    def nearest(name: str, among: list[Record]) -> Xml:
        return Xml(file, next((record for record in among if record.type == name), None))

    return LimeField(
        data=records[here],
        ildg=nearest(FORMAT, before),
        grid=nearest("grid-format", before),
        scidac_file=nearest(SCIDAC_FILE, records),
        scidac_record=nearest(SCIDAC_RECORD, before),
        sums=nearest(CHECKSUM, after),
        record_types=frozenset(record.type for record in records),
    )
