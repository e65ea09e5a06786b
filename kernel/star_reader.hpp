// Reads the links round a star, from the lanes of other blocks where need be.
#pragma once

#include "field.hpp"
#include "star.hpp"

namespace glueball {

template <class Real, int N>
class StarReader {
  using Link = Matrix<Real, N>;

 public:
  explicit StarReader(const Blocks& blocks) {
    for (int offset = -Blocks::kFurthestOffset; offset <= Blocks::kFurthestOffset; ++offset) {
      shuffles_[offset + Blocks::kFurthestOffset].take_from(
          [&](int lane) { return blocks.lane_at(lane, offset); });
    }
  }

  // The matrix `stored` of the blocks that lie `offset` away. That may need the `scratch` matrix.
  GLUEBALL_INLINE const Link& seen(const Link& stored, int offset, Link& scratch) const {
    if (offset == 0) return stored;
    shift(scratch, stored, offset);
    return scratch;
  }

  // The two links from the tip of arm i to the tip of arm j, round the far corner of their plaquette.
  GLUEBALL_INLINE void corner(Link& out, const Field<Real, N>& field, const StarLinks& star, int i, int j) {
    const Link& first = seen(field[star.rim[i][j].link], star.rim[i][j].offset, scratch_[0]);
    const Link& second = seen(field[star.rim[j][i].link], star.rim[j][i].offset, scratch_[1]);
    if (is_backwards(j)) {
      is_backwards(i) ? product<kDagger, kPlain>(out, first, second)
                      : product<kDagger, kDagger>(out, first, second);
    } else {
      is_backwards(i) ? product<kPlain, kPlain>(out, first, second)
                      : product<kPlain, kDagger>(out, first, second);
    }
  }

 private:
  __attribute__((noinline)) void shift(Link& __restrict out, const Link& link, int offset) const {
    const Shuffle<Real> shuffle = shuffles_[offset + Blocks::kFurthestOffset];
    _Pragma("GCC unroll 32") for (int i = 0; i < Link::kReals; ++i) out.reals()[i] = shuffle(link.reals()[i]);
  }

  Shuffle<Real> shuffles_[2 * Blocks::kFurthestOffset + 1];
  Link scratch_[2];
};

}  // namespace glueball
