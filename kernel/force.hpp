// The pull of a slab's interior on its two fixed boundaries.
#pragma once

#include "star_reader.hpp"

namespace glueball {

// Each boundary link lies in one temporal plaquette. The other three links of that plaquette, from the
// link's start to its end, are its staple. The force is linear in the staple, so only that is summed.
template <class Real, int N>
class BoundaryStaples {
  using Link = Matrix<Real, N>;

 public:
  explicit BoundaryStaples(const Blocks& blocks) : reader_(blocks) {
    const Geometry& block = blocks.block;
    const int sites = block.slice_sites();
    for (int site = 0; site < sites; ++site) {
      for (int axis = 1; axis < kAxes; ++axis) {
        bottom_.push_back(staple_of(blocks, site, forwards(0), axis, site));
        top_.push_back(staple_of(blocks, block.sites() - sites + site, backwards(0), axis, sites + site));
      }
    }
  }

  // `sums` has two time slices, for the bottom and the top. Its temporal links are left alone.
  void add_to(Field<Real, N>& sums, const Field<Real, N>& slab) {
    add_end<kPlain>(sums, slab, bottom_);
    add_end<kDagger>(sums, slab, top_);
  }

 private:
  struct Staple {
    int sum, inwards, along;
    Address outwards;  // Only this link can lie in another block.
  };

  static Staple staple_of(const Blocks& blocks, int site, int inwards, int axis, int sum_site) {
    return {sum_site * kAxes + axis, blocks.link(site, inwards).link,
            blocks.link_after(site, inwards, forwards(axis)).link,
            blocks.link_after(site, forwards(axis), inwards)};
  }

  template <bool Downwards>
  void add_end(Field<Real, N>& sums, const Field<Real, N>& slab, const std::vector<Staple>& staples) {
    for (const Staple& staple : staples) {
      product<Downwards, kPlain>(corner_, slab[staple.inwards], slab[staple.along]);
      const Link& last = reader_.seen(slab[staple.outwards.link], staple.outwards.offset, shifted_);
      product<kPlain, !Downwards, true>(sums[staple.sum], corner_, last);
    }
  }

  StarReader<Real, N> reader_;
  std::vector<Staple> bottom_, top_;
  Link corner_, shifted_;
};

}  // namespace glueball
