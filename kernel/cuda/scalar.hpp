// What simd.hpp is to a CPU: here a vector is the one number of a thread. NVRTC has no standard library.
#pragma once

// A matrix that is handed to a call would leave the registers, so nothing is out of line.
#define GLUEBALL_INLINE __forceinline__
#define GLUEBALL_OUT_OF_LINE __forceinline__
#define GLUEBALL_INLINE_LAMBDA
#define GLUEBALL_UNROLL _Pragma("unroll")
#define GLUEBALL_KEEP_LOOP _Pragma("unroll 1")

namespace glueball {

constexpr int kVectorRegisters = 255;

template <class Real>
using Vec = Real;

template <class V>
using ScalarOf = V;

template <int N>
constexpr bool kUnrolled = true;

template <class V>
GLUEBALL_INLINE V splat(double value) {
  return V(value);
}

GLUEBALL_INLINE void keep_order() {}

template <class V>
GLUEBALL_INLINE V in_register(V x) {
  return x;
}

template <class V>
GLUEBALL_INLINE V max(V a, V b) {
  return a > b ? a : b;
}

template <class V>
GLUEBALL_INLINE V whole_part(V x) {
  return V(int(x));
}

}  // namespace glueball
