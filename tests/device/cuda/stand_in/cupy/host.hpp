// What CUDA gives a kernel, and a launch as a loop over its threads.
#include <math.h>

#include <cstring>
#include <numeric>
#include <type_traits>
#include <utility>

#define __global__
#define __shared__
#define __launch_bounds__(...)
#define __syncthreads()
#define __forceinline__ inline

static struct {
  unsigned x;
} blockDim, blockIdx, threadIdx;

template <class Value>
Value argument(const char* word) {
  Value value;
  std::memcpy(&value, word, sizeof value);
  return value;
}

// Fails if the arguments are not of the kernel's kinds.
template <class... Values, size_t... Place>
int launch(void (*kernel)(Values...), std::index_sequence<Place...>, int blocks, int threads, int order,
           const char* kinds, const char* words) {
  const char wanted[] = {(std::is_pointer_v<Values>        ? 'p'
                          : std::is_same_v<Values, int>    ? 'i'
                          : std::is_same_v<Values, double> ? 'd'
                                                           : '?')...,
                         0};
  if (std::strcmp(wanted, kinds) != 0) return false;
  blockDim.x = threads;
  const unsigned count = blocks * threads;
  unsigned stride = order % count, number = order / 7 % count;
  while (std::gcd(stride, count) != 1) ++stride;
  for (unsigned n = 0; n < count; ++n, number = (number + stride) % count) {
    blockIdx.x = number / threads, threadIdx.x = number % threads;
    kernel(argument<Values>(words + 8 * Place)...);
  }
  return true;
}

template <class... Values>
std::index_sequence_for<Values...> places_of(void (*)(Values...));

#define ON_THE_HOST(name)                                                                                \
  extern "C" int host_##name(int blocks, int threads, int order, const char* kinds, const char* words) { \
    return launch(glueball::name, decltype(places_of(glueball::name))(), blocks, threads, order, kinds,  \
                  words);                                                                                \
  }
