// Logarithm, sine and cosine on vectors, by series that are long enough for the working precision.
#pragma once

#include <limits>

#include "simd.hpp"

namespace glueball {

constexpr double kPi = 3.14159265358979323846;

// For positive, normal x.
template <class V>
GLUEBALL_INLINE V log(V x) {
  using Real = ScalarOf<V>;
  using Bits = decltype(x > x);
  constexpr int mantissa_bits = std::numeric_limits<Real>::digits - 1;
  constexpr int terms = sizeof(Real) == 4 ? 5 : 11;

  // x = 2^exponent * mantissa, with the mantissa in [sqrt(1/2), sqrt(2)).
  const Bits exponent = ((Bits)x - (Bits)splat<V>(0.70710678118654752440)) >> mantissa_bits;
  const V mantissa = (V)((Bits)x - (exponent << mantissa_bits));
  const V s = (mantissa - 1) / (mantissa + 1);
  V series = splat<V>(2.0 / (2 * terms - 1));
  GLUEBALL_UNROLL
  for (int k = terms - 2; k >= 0; --k) series = series * (s * s) + Real(2.0 / (2 * k + 1));
  return __builtin_convertvector(exponent, V) * Real(0.69314718055994530942) + s * series;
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
