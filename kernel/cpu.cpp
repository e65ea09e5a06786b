// Asks the processor what it can run. This module uses no special instruction, so it loads anywhere.
#include <nanobind/nanobind.h>

NB_MODULE(_cpu, module) {
#if defined(__x86_64__)
  __builtin_cpu_init();
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  const bool avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
#else
  const bool avx2 = false, avx512 = false;
#endif
  module.attr("avx2") = avx2;
  module.attr("avx512") = avx512;
}
