// Every entry point, for the group SU(N).
#pragma once

#include "entry_field.hpp"
#include "entry_flow.hpp"
#include "entry_operators.hpp"
#include "entry_updates.hpp"

namespace glueball {

template <class Real, int N>
Entries<Real> entries() {
  Entries<Real> all{};
  all.update = update<Real, N>;
  all.anneal = anneal<Real, N>;
  all.align = align_slices<Real, N>;
  all.action_loops = action_loops<Real, N>;
  all.loop_sums = loop_sums<Real, N>;
  all.block_slices = block_slices<Real, N>;
  all.sum_pulls = sum_pulls<Real, N>;
  all.resident = make_resident<Real, N>;
  if constexpr (std::is_same_v<Real, double>) {
    all.smear_slices = smear_slices<N>;
  } else {
    all.flow = flow<Real, N>;
  }
  return all;
}

}  // namespace glueball
