// The directions of the lattice, and the weights of the loops that the action makes of them.
#pragma once

namespace glueball {

constexpr int kAxes = 4;  // Axis 0 is time.

// A direction is 2 * axis for a step forwards and 2 * axis + 1 for a step backwards.
constexpr int kDirections = 2 * kAxes;
constexpr int forwards(int axis) { return 2 * axis; }
constexpr int backwards(int axis) { return 2 * axis + 1; }
constexpr int axis_of(int direction) { return direction / 2; }
constexpr bool is_backwards(int direction) { return direction & 1; }

// Sets of directions, a bit for each.
constexpr unsigned kSpatialDirections = 0b11111100, kBackwardDirections = 0b10101010;

// Of Re tr(loop) in -S. A temporal rectangle is two links long in space, and one in time.
struct Weights {
  double spatial, temporal, spatial_rectangle, temporal_rectangle;

  constexpr bool has_rectangles() const { return spatial_rectangle != 0 || temporal_rectangle != 0; }
};

}  // namespace glueball
