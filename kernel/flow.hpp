// The Wilson flow by Luescher's third-order Runge-Kutta rule (arXiv:1006.4518), and what is measured on it.
#pragma once

#include "algebra/unitary.hpp"
#include "leaves.hpp"

namespace glueball {

// Each stage sets X = keep X + step take Z for the flow's generator Z, and then multiplies the link by
// exp(X). A link that enters its star is moved as its dagger, from the star's end. That is the same rule
// exactly, since exp(X) commutes with the X that the next stage keeps.
template <class Real, int N>
class Flow {
  using Link = Matrix<Real, N>;
  using Generator = Hermitian<Real, N>;

 public:
  // Over the sites of each block: of tr F^2 in the spatial planes and in the temporal ones, and of the
  // charge.
  struct Sums {
    LaneSum<Real> magnetic, electric, charge;
  };

  // The flow time is in units of the spatial spacing squared, which is `xi` times the temporal one.
  Flow(const Blocks& blocks, double xi)
      : temporal_weight_(xi * xi),
        leaves_(blocks),
        routes_(blocks),
        generators_(blocks.block.links() + kAhead) {}

  void step(Field<Real, N>& field, double size) {
    stage(field, 0, size / 4);
    stage(field, -17.0 / 9, size * 8 / 9);
    stage(field, -1, size * 3 / 4);
  }

  __attribute__((noinline)) Sums measure(const Field<Real, N>& field) {
    Sums sums;
    for (const Stop& stop : routes_.sites) {
      leaves_.find(field, stop);
      Vec<Real> magnetic_sum{}, electric_sum{}, charge{};
      GLUEBALL_KEEP_LOOP
      for (int axis = 1; axis < kAxes; ++axis) {
        const auto electric = strength(0, axis), magnetic = strength(axis == 1 ? 2 : 1, axis == 3 ? 2 : 3);
        magnetic_sum += trace_of_product(magnetic, magnetic);
        electric_sum += trace_of_product(electric, electric);
        charge += Real(axis == 2 ? -1 : 1) * trace_of_product(electric, magnetic);
      }
      sums.magnetic.add(magnetic_sum);
      sums.electric.add(electric_sum);
      sums.charge.add(charge * Real(1 / (4 * kPi * kPi)));
    }
    return sums;
  }

 private:
  static constexpr int kAhead = 8;  // Generators are prefetched this many uses before they are needed.

  __attribute__((noinline)) void stage(Field<Real, N>& field, Real keep, Real take) {
    Generator* generator = generators_.data();
    const Move *next = routes_.moves.data(), *const end = next + routes_.moves.size();
    for (int n = 0; n < int(routes_.stage.size()); ++n) {
      leaves_.find(field, routes_.stage[n]);
      GLUEBALL_KEEP_LOOP
      for (int i = 0; i < kDirections; ++i) {
        if (!routes_.stage[n].star->updates(i)) continue;
        prefetch(generator[kAhead]);
        add_force(*generator++, i, keep, take);
      }
      for (; next != end && next->after_star == n; ++next) {
        if (end - next > kAhead) prefetch(generators_[next[kAhead].generator]);
        move(field, *next);
      }
    }
  }

  // Z / i is minus the traceless part of (P - P^dagger) / 2i, summed over the six P that leave by the arm.
  GLUEBALL_INLINE void add_force(Generator& generator, int i, Real keep, Real take) {
    Generator force;
    GLUEBALL_UNROLL
    for (int other = 0; other < kAxes - 1; ++other) {
      const bool earlier = other < axis_of(i);
      const int j = forwards(earlier ? other : other + 1);
      const Generator& out = earlier ? leaves_(j, i) : leaves_(i, j);
      const Generator& in = earlier ? leaves_(j + 1, i) : leaves_(i, j + 1);
      const Real weight = (earlier ? take / 2 : -take / 2) * (j == forwards(0) ? temporal_weight_ : 1);
      GLUEBALL_UNROLL
      for (int k = 0; k < force.kReals; ++k) {
        const Vec<Real> before = other ? force.reals()[k] : keep * generator.reals()[k];
        force.reals()[k] = before + weight * (out.reals()[k] + in.reals()[k]);
      }
    }
    force.remove_trace();
    GLUEBALL_UNROLL
    for (int k = 0; k < force.kReals; ++k) generator.reals()[k] = force.reals()[k];
  }

  __attribute__((noinline)) void move(Field<Real, N>& field, const Move& move) {
    Link& stored = field[move.address.link];
    Link rotation, shifted, moved;
    exponential(rotation, generators_[move.generator]);
    const Link& link = leaves_.reader.seen(stored, move.address.offset, shifted);
    move.backwards ? unitary_product<kPlain, kDagger>(moved, link, rotation)
                   : unitary_product<kPlain, kPlain>(moved, rotation, link);
    move.address.offset ? leaves_.reader.put_back(stored, move.address.offset, moved)
                        : assign<kPlain>(stored, moved);
  }

  // The field strength F is the traceless part of (C - C^dagger) / 8i, for the four leaves C of a clover.
  GLUEBALL_INLINE Hermitian<Real, N> strength(int axis, int later_axis) const {
    const int i = forwards(axis), j = forwards(later_axis);
    Hermitian<Real, N> out;
    GLUEBALL_UNROLL
    for (int k = 0; k < out.kReals; ++k) {
      const auto leaf = [&](int first, int second) { return leaves_(first, second).reals()[k]; };
      out.reals()[k] = (leaf(i, j) + leaf(i + 1, j + 1) - leaf(i + 1, j) - leaf(i, j + 1)) * Real(0.125);
    }
    out.remove_trace();
    return out;
  }

  Real temporal_weight_;
  Leaves<Real, N> leaves_;
  FlowRoutes routes_;
  std::vector<Generator> generators_;  // X / i.
};

}  // namespace glueball
