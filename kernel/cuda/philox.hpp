// The Philox4x32-10 generator (Salmon, Moraes, Dror and Shaw, 2011): a number is a function of where it is
// used.
#pragma once

#include "lattice.hpp"

namespace glueball {

class Philox {
 public:
  GLUEBALL_INLINE Philox(const Clock& clock, int replica, int link)
      : key_{clock.key[0], clock.key[1]}, counter_{0, unsigned(link), unsigned(replica), clock.step} {}

  GLUEBALL_INLINE void next(unsigned* words) {
    unsigned a = counter_[0]++, b = counter_[1], c = counter_[2], d = counter_[3];
    GLUEBALL_UNROLL
    for (unsigned round = 0; round < 10; ++round) {
      const unsigned long long first = 0xD2511F53ull * a, second = 0xCD9E8D57ull * c;
      a = unsigned(second >> 32) ^ b ^ (key_[0] + round * 0x9E3779B9u), b = unsigned(second);
      c = unsigned(first >> 32) ^ d ^ (key_[1] + round * 0xBB67AE85u), d = unsigned(first);
    }
    words[0] = a, words[1] = b, words[2] = c, words[3] = d;
  }

  // Uniform in (0, 1].
  template <int Count>
  GLUEBALL_INLINE void fill(Real (&uniform)[Count]) {
    constexpr int each = sizeof(Real) / 4, blocks = (Count * each + 3) / 4;
    unsigned words[4 * blocks];
    GLUEBALL_UNROLL
    for (int n = 0; n < blocks; ++n) next(words + 4 * n);
    GLUEBALL_UNROLL
    for (int n = 0; n < Count; ++n) {
      const Real fraction = each == 1 ? Real(0.5) : (words[each * n + each - 1] + Real(0.5)) * Real(0x1p-32);
      uniform[n] = (words[each * n] + fraction) * Real(0x1p-32);
    }
  }

 private:
  unsigned key_[2], counter_[4];
};

}  // namespace glueball
