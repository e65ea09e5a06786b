// One vector type, with the instruction set hidden behind it. Each lane holds a replica, or a block of one.
#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <type_traits>

#if defined(__AVX__)
#include <immintrin.h>
#endif

#define GLUEBALL_INLINE inline __attribute__((always_inline))
#define GLUEBALL_INLINE_LAMBDA __attribute__((always_inline))
#define GLUEBALL_OUT_OF_LINE __attribute__((noinline))
#define GLUEBALL_UNROLL _Pragma("GCC unroll 32")
#define GLUEBALL_KEEP_LOOP _Pragma("GCC unroll 1")

namespace glueball {

#if defined(__AVX512F__)
constexpr int kVectorBytes = 64;
#elif defined(__AVX__)
constexpr int kVectorBytes = 32;
#else
constexpr int kVectorBytes = 16;
#endif

#if defined(__AVX512F__) || defined(__aarch64__)
constexpr int kVectorRegisters = 32;
#else
constexpr int kVectorRegisters = 16;
#endif

template <class Real>
constexpr int kLanes = kVectorBytes / sizeof(Real);

template <class Element, int Lanes>
struct PackOf {
  typedef Element type __attribute__((vector_size(Lanes * sizeof(Element))));
};

// As many Elements as a vector of Reals has lanes.
template <class Real, class Element = Real>
using Vec = typename PackOf<Element, kLanes<Real>>::type;

template <class V>
using ScalarOf = std::decay_t<decltype(std::declval<V>()[0])>;

template <class V>
constexpr int kLanesOf = sizeof(V) / sizeof(ScalarOf<V>);

template <class V>
GLUEBALL_INLINE V splat(double value) {
  return V{} + static_cast<ScalarOf<V>>(value);
}

// Whether the long loops of SU(N) are written out. For SU(4) that is slower, and with SSE alone it gains
// nothing for its time in the compiler.
template <int N>
#if defined(__SSE2__) && !defined(__AVX__)
constexpr bool kUnrolled = N <= 2;
#else
constexpr bool kUnrolled = N <= 3;
#endif

// Keeps the compiler from hoisting every later load to the top, which spills the sums.
GLUEBALL_INLINE void keep_order() { asm volatile("" ::: "memory"); }

// The same value, held in a register here. That saves repeated loads, and copies between registers.
template <class V>
GLUEBALL_INLINE V in_register(V x) {
#if defined(__SSE2__)
  asm("" : "+v"(x));
#endif
  return x;
}

template <class Mask>
GLUEBALL_INLINE bool any(Mask mask) {
  ScalarOf<Mask> found = 0;
  for (int lane = 0; lane < kLanesOf<Mask>; ++lane) found |= mask[lane];
  return found != 0;
}

template <class V>
GLUEBALL_INLINE V max(V a, V b) {
  b = in_register(b);  // Against a constant, GCC would compare and blend.
  return a > b ? a : b;
}

template <class V>
GLUEBALL_INLINE V sqrt(V x) {
  [[maybe_unused]] constexpr bool single = std::is_same_v<ScalarOf<V>, float>;
#if defined(__AVX512F__)
  if constexpr (sizeof(V) == 64 && single) return _mm512_maskz_sqrt_ps(0xffff, x);
  if constexpr (sizeof(V) == 64 && !single) return _mm512_maskz_sqrt_pd(0xff, x);
#elif defined(__AVX__)
  if constexpr (sizeof(V) == 32 && single) return _mm256_sqrt_ps(x);
  if constexpr (sizeof(V) == 32 && !single) return _mm256_sqrt_pd(x);
#endif
  for (int lane = 0; lane < kLanesOf<V>; ++lane) x[lane] = std::sqrt(x[lane]);
  return x;
}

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

// For numbers from 0 to 2^31.
template <class V>
GLUEBALL_INLINE V whole_part(V x) {
  return __builtin_convertvector(__builtin_convertvector(x, Vec<ScalarOf<V>, int32_t>), V);
}

// Rearranges the lanes of vectors. It moves 32-bit words, which serves both precisions.
template <class Real>
class Shuffle {
 public:
  template <class Source>
  void take_from(Source lane_for) {
    constexpr int per_lane = sizeof(Real) / 4;
    for (int word = 0; word < kLanes<float>; ++word) {
      sources_[word] = lane_for(word / per_lane) * per_lane + word % per_lane;
    }
  }

  GLUEBALL_INLINE Vec<Real> operator()(Vec<Real> x) const {
#if defined(__AVX512F__)
    return (Vec<Real>)_mm512_maskz_permutexvar_epi32(0xffff, (__m512i)sources_, (__m512i)x);
#elif defined(__AVX2__)
    return (Vec<Real>)_mm256_permutevar8x32_epi32((__m256i)in_register(x), (__m256i)sources_);
#else
    Words out;
    for (int word = 0; word < kLanes<float>; ++word) out[word] = ((Words)x)[sources_[word]];
    return (Vec<Real>)out;
#endif
  }

 private:
  using Words = Vec<float, int32_t>;

  Words sources_;
};

// A sum in double precision, for each lane.
template <class Real>
struct LaneSum {
  double lanes[kLanes<Real>] = {};

  GLUEBALL_INLINE void add(Vec<Real> term) {
    for (int lane = 0; lane < kLanes<Real>; ++lane) lanes[lane] += term[lane];
  }
};

}  // namespace glueball
