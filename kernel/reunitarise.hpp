// The projection of a vector of links back onto SU(N).
#pragma once

#include <cstring>

#include "algebra/unitary.hpp"

namespace glueball {

// In double precision, whatever the precision of the link.
template <class Real, int N>
void reunitarise(Matrix<Real, N>& u) {
  using Part = Vec<double, Real>;
  for (size_t offset = 0; offset < sizeof(Vec<Real>); offset += sizeof(Part)) {
    Matrix<double, N> wide;
    Part part;
    for (int i = 0; i < u.kReals; ++i) {
      std::memcpy(&part, reinterpret_cast<char*>(u.reals() + i) + offset, sizeof part);
      wide.reals()[i] = __builtin_convertvector(part, Vec<double>);
    }
    orthonormalise(wide);
    for (int i = 0; i < u.kReals; ++i) {
      part = __builtin_convertvector(wide.reals()[i], Part);
      std::memcpy(reinterpret_cast<char*>(u.reals() + i) + offset, &part, sizeof part);
    }
  }
}

}  // namespace glueball
