"""Links in the layout that the kernels work on."""

from dataclasses import dataclass, replace
from typing import Any, Self

import cupy
import numpy as np

from glueball._device.cuda.card import Launch, launcher, stream
from glueball._device.cuda.sites import Sites, sites_of
from glueball._device.protocol import Array

_CHUNK_BYTES = 16


@dataclass(frozen=True, eq=False)
class Packed:
    """`data` is [replica, axis, chunk, site, entry]. SU(2) keeps the first row alone."""

    data: Array
    sites: Sites
    colours: int

    @classmethod
    def of(cls, links: Array, span: int = 1) -> Self:
        packed = cls.zeros(links, sites_of(*links.shape[1:3], span))
        packed._copy("pack", cupy.ascontiguousarray(links))
        return packed

    @classmethod
    def zeros(cls, like: Array, sites: Sites) -> Self:
        colours, each = like.shape[-1], _CHUNK_BYTES // like.itemsize
        chunks = -(-(2 if colours == 2 else colours**2) // each)
        if 4 * chunks * sites.count >= 2**32:
            raise MemoryError
        return cls(cupy.zeros((len(like), 4, chunks, sites.count, each), like.dtype), sites, colours)

    def blank(self) -> Self:
        return replace(self, data=cupy.zeros_like(self.data))

    def store(self, out: Array) -> None:
        assert out.flags.c_contiguous
        self._copy("unpack", out)
        stream().synchronize()

    def unpacked(self) -> Array:
        sites = self.sites
        out = cupy.empty(
            (len(self.data), sites.slices, *(sites.L,) * 3, 4, self.colours, self.colours), self.data.dtype
        )
        self.store(out)
        return out

    @property
    def real(self) -> np.dtype:
        return np.finfo(self.data.dtype).dtype

    @property
    def held_site_bytes(self) -> int:
        """In shared memory, where SU(3) keeps two rows."""
        return 4 * {2: 2, 3: 6, 4: 16}[self.colours] * self.data.itemsize

    def kernel(self, name: str, items: int, *arguments: Any) -> Launch:
        """With that many threads for each replica."""
        return launcher(name, self.colours, self.data.dtype, len(self.data), items, *arguments)

    def tick(self, clock: Array) -> Launch:
        return launcher("tick", self.colours, self.data.dtype, 1, 1, clock)

    def smeared(self, *alphas: float) -> Self:
        """After a step with each weight. The temporal links are lost."""
        field = self
        for alpha in alphas:
            before, field = field, field.blank()
            self.kernel(
                "smear", 3 * self.sites.count, before.data, self.sites.neighbours, float(alpha), field.data
            )()
        return field

    def _copy(self, kernel: str, links: Array) -> None:
        self.kernel(kernel, 4 * self.sites.count, links, self.sites.places_on_card, self.data)()
