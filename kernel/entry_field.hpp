// The entry points behind a single field that the user holds.
#pragma once

#include "arrays.hpp"
#include "entry_updates.hpp"
#include "smearing.hpp"

namespace glueball {

template <class Real, int N>
class ResidentOf final : public Resident<Real> {
 public:
  ResidentOf(Links<Real> links, Weights weights, Seeds seeds, Cuts cuts)
      : blocks_(blocks_of(links, cuts, seeds)),
        field_(blocks_.block.links()),
        sweeper_(make_sweeper<Real, N>(blocks_, Cover::kPeriodic, weights)),
        numbers_(links.size()),
        replicas_(links.shape(0)) {
    require(replicas_ >= 1 && replicas_ * blocks_.count() <= kLanes<Real>,
            "the replicas must fit one vector");
    field_.load(links.data(), replicas_, blocks_);
  }

  void sweep(uint8_t flags, Seeds seeds) override {
    require(seeds.shape(0) == size_t(replicas_ * blocks_.count()), "one seed is needed for each block");
    Random<Real> random(seeds.data(), seeds.shape(0));
    sweeper_->sweep(field_, flags, random);
  }

  void store(Links<Real> links) const override {
    require(links.size() == numbers_, "the links must have the size of the lattice");
    field_.store(links.data(), replicas_, blocks_);
  }

 private:
  Blocks blocks_;
  Field<Real, N> field_;
  std::unique_ptr<Sweeper<Real, N>> sweeper_;
  size_t numbers_;
  int replicas_;
};

template <class Real, int N>
Resident<Real>* make_resident(Links<Real> links, Weights weights, Seeds seeds, Cuts cuts) {
  return new ResidentOf<Real, N>(links, weights, seeds, cuts);
}

// Repeats the rounds of `project_covariantly` until they have converged. Only a singular matrix never does.
template <int N>
void finish_projection(Matrix<double, N>& link) {
  constexpr int kMostRepeats = 20;
  for (int repeat = 0; repeat < kMostRepeats; ++repeat) {
    Matrix<double, N> before = link, scratch = link;
    project_covariantly(link, scratch);
    for (int i = 0; i < link.kReals; ++i) before.reals()[i] -= link.reals()[i];
    // Convergence is quadratic, so rounds that change this little leave only rounding. The determinant
    // tells that from a slow start near a singular matrix, or near a determinant of -1.
    if (!any((overlap(before, before) > 1e-8) | (determinant(link).re < 0.5))) return;
  }
}

// APE steps that end in SU(N), on time slices of any shape. Temporal links stay as they are.
template <int N>
void smear_slices(Links<double> slices, double alpha, int steps) {
  require(slices.shape(1) == 1 && slices.size() > 0, "only single time slices can be smeared");
  require(slices.shape(2) * slices.shape(3) * slices.shape(4) <= INT_MAX / kAxes, "the lattice is too large");
  const Geometry geometry(1, {int(slices.shape(2)), int(slices.shape(3)), int(slices.shape(4))});
  Field<double, N> field(geometry.links()), smeared(geometry.links());
  for_each_vector<double>(slices.shape(0), [&](size_t first, int count) {
    field.load(replica(slices, first), count);
    for (int step = 0; step < steps; ++step) {
      smear(geometry, smeared, field, alpha);
      for (int link = 0; link < geometry.links(); ++link) {
        if (link % kAxes == 0) continue;
        field[link] = smeared[link];
        finish_projection(field[link]);
      }
    }
    field.store(replica(slices, first), count);
  });
}

}  // namespace glueball
