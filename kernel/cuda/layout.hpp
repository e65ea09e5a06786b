// Kernels on NumPy's layout [replica, t, x, y, z, axis, row, column], and the way into ours and back.
#pragma once

#include "lattice.hpp"

namespace glueball {

// `places` has NumPy's number of each site. A thread takes one link.
GLUEBALL_INLINE Number* in_array(Number* array, const int* places, int sites, int replica, int site,
                                 int axis) {
  return array + ((size_t(replica) * sites + places[site]) * kAxes + axis) * (N * N);
}

GLUEBALL_KERNEL pack(int replicas, int items, Number* array, const int* places, Chunk* field) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const int sites = items / kAxes, site = me.item % sites, axis = me.item / sites;
  const Number* source = in_array(array, places, sites, me.replica, site, axis);
  Link link;
  GLUEBALL_UNROLL
  for (int n = 0; n < Link::kRows * N; ++n) link.entry[n / N][n % N] = {source[n].re, source[n].im};
  Links(field, sites, me.replica).store(site, axis, link);
}

GLUEBALL_KERNEL unpack(int replicas, int items, Number* array, const int* places, Chunk* field) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const int sites = items / kAxes, site = me.item % sites, axis = me.item / sites;
  const Link link = Links(field, sites, me.replica).at(site, axis);
  Number* target = in_array(array, places, sites, me.replica, site, axis);
  GLUEBALL_UNROLL
  for (int n = 0; n < N * N; ++n) {
    const auto z = link.at<kPlain>(n / N, n % N);
    target[n] = {z.re, z.im};
  }
}

// A symmetry of the lattice. Row k of `turn` has a sign at the axis that a link along axis k + 1 comes from.
struct Element {
  int shift[3], twist[3], turn[3][3], conjugates;
};

// `roots` are the powers of exp(2 pi i / (N size)), of which a twist's phases are made.
GLUEBALL_KERNEL transform(int replicas, int items, const Number* in, int size, const Element* elements,
                          const Number* roots, Number* out) {
  const Thread me(replicas, items);
  if (me.idle) return;
  const Element& g = elements[me.replica];
  const int axis = me.item % kAxes, site = me.item / kAxes;
  int x[3] = {site / size / size, site / size, site}, winding = 0;
  GLUEBALL_UNROLL
  for (int k = 0; k < 3; ++k) {
    x[k] = (x[k] % size + size - g.shift[k]) % size;
    winding += x[k] * g.twist[k];
  }
  int from = site / size / size / size, from_axis = 0;
  bool reversed = false;
  GLUEBALL_UNROLL
  for (int k = 0; k < 3; ++k) {
    const int sign = axis ? g.turn[axis - 1][k] : 0;
    const int turned = x[0] * g.turn[0][k] + x[1] * g.turn[1][k] + x[2] * g.turn[2][k];
    from = from * size + (turned - (sign < 0) + size) % size;
    if (sign) from_axis = k + 1, reversed = sign < 0;
  }
  const size_t first = size_t(me.replica) * items;
  const Number* source = in + (first + from * kAxes + from_axis) * (N * N);
  const int period = N * size, ahead = winding + (axis ? g.twist[axis - 1] : 0);
  for (int i = 0; i < N; ++i) {
    for (int j = 0; j < N; ++j) {
      const Number z = source[reversed ? j * N + i : i * N + j];
      const int power = winding * (i < N - 1 ? 1 : 1 - N) - ahead * (j < N - 1 ? 1 : 1 - N);
      const Number root = roots[(power % period + period) % period];
      const auto moved = Complex<Real>{z.re, reversed != bool(g.conjugates) ? -z.im : z.im} *
                         Complex<Real>{root.re, root.im};
      out[(first + me.item) * (N * N) + i * N + j] = {moved.re, moved.im};
    }
  }
}

}  // namespace glueball
