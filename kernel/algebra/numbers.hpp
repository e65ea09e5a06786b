// The headers of this folder serve both devices. Their numbers are vectors on a CPU, and scalars on a GPU.
#pragma once

#if defined(GLUEBALL_CUDA)
#include "../cuda/scalar.hpp"
#else
#include "../simd.hpp"
#endif

namespace glueball {

constexpr double kPi = 3.14159265358979323846;

// Calls body(0), ..., body(Count - 1). A pragma alone cannot depend on a template's arguments.
template <int Count, bool Unrolled, class Body>
GLUEBALL_INLINE void repeat(Body body) {
  if constexpr (Unrolled) {
    GLUEBALL_UNROLL
    for (int n = 0; n < Count; ++n) body(n);
  } else {
    GLUEBALL_KEEP_LOOP
    for (int n = 0; n < Count; ++n) body(n);
  }
}

// The Taylor series of cos(x) for Offset = 0 and of sin(x)/x for Offset = 1, for |x| <= pi/2.
template <int Offset, class V>
GLUEBALL_INLINE V alternating_series(V x) {
  using Real = ScalarOf<V>;
  constexpr int terms = sizeof(Real) == 4 ? 6 : 11;
  double coefficient[terms + 1] = {1};
  GLUEBALL_UNROLL
  for (int k = 1; k <= terms; ++k) {
    coefficient[k] = -coefficient[k - 1] / ((2 * k - 1 + Offset) * (2 * k + Offset));
  }
  V series = splat<V>(coefficient[terms]);
  GLUEBALL_UNROLL
  for (int k = terms - 1; k >= 0; --k) series = series * (x * x) + Real(coefficient[k]);
  return series;
}

template <class V>
GLUEBALL_INLINE V cos(V x) {
  return alternating_series<0>(x);
}

template <class V>
GLUEBALL_INLINE V sin(V x) {
  return x * alternating_series<1>(x);
}

}  // namespace glueball
