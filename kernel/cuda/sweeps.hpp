// A sweep is a list of operations, each on items that do not read what another writes.
// Either each operation is a launch, or each replica has a block, which makes all its sweeps in one launch.
#pragma once

#include "boundaries.hpp"
#include "updates.hpp"

namespace glueball {

enum Kind { kOverrelax, kHeat, kMoveTop, kAddPulls };

// An update takes the links along `axis` at the sites from chosen[first] on.
struct Operation {
  int kind, items, first, axis, from_start, restores, half;
};

template <bool Rectangles>
GLUEBALL_INLINE void perform(const Operation& own, int item, const Replica& replica, const int* chosen,
                             const Line& line, Chunk* pulls, const Clock& clock) {
  if (own.kind == kMoveTop) {
    move_top<Rectangles>(replica, item, line, own.half, clock);
  } else if (own.kind == kAddPulls) {
    add_pull<Rectangles>(replica, item, pulls);
  } else {
    update<Rectangles>(replica, chosen[own.first + item], own.axis, own.from_start, own.kind == kHeat,
                       own.restores, clock);
  }
}

#define GLUEBALL_SWEEP_PARAMETERS                                                                    \
  Chunk *field, const int *neighbours, int count, int slice, const Real *weights, const int *chosen, \
      const Clock *clock, Chunk *target, Chunk *change, int steps, double *gains, Chunk *pulls

// A kernel for each kind needs fewer registers than one for all.
#define GLUEBALL_OPERATION(name, kind, rectangles)                                                        \
  GLUEBALL_KERNEL name(int replicas, int items, GLUEBALL_SWEEP_PARAMETERS, int first, int axis,           \
                       int from_start, int restores, int half) {                                          \
    const Thread me(replicas, items);                                                                     \
    if (me.idle) return;                                                                                  \
    const Replica replica{me.replica, {neighbours, count}, {{field, count, me.replica}}, slice, weights}; \
    perform<rectangles>({kind, items, first, axis, from_start, restores, half}, me.item, replica, chosen, \
                        {target, change, steps, gains}, pulls, *clock);                                   \
  }

GLUEBALL_OPERATION(overrelax, kOverrelax, false)
GLUEBALL_OPERATION(heat, kHeat, false)
GLUEBALL_OPERATION(move, kMoveTop, false)
GLUEBALL_OPERATION(add_pulls, kAddPulls, false)
GLUEBALL_OPERATION(overrelax_with_rectangles, kOverrelax, true)
GLUEBALL_OPERATION(heat_with_rectangles, kHeat, true)
GLUEBALL_OPERATION(move_with_rectangles, kMoveTop, true)
GLUEBALL_OPERATION(add_pulls_with_rectangles, kAddPulls, true)

struct Instruction {
  unsigned operation, step;
};

extern __shared__ Chunk shared_chunks[];

// The `held` sites below the top stay in shared memory.
extern "C" __global__ __launch_bounds__(GLUEBALL_TEAM, 1) void whole_sweeps(GLUEBALL_SWEEP_PARAMETERS,
                                                                            const Operation* operations,
                                                                            const Instruction* program,
                                                                            int length, int held) {
  const Links links(field, count, blockIdx.x);
  const Elements elements{links, {shared_chunks, unsigned(count - slice - held), unsigned(held)}};
  const Replica replica{int(blockIdx.x), {neighbours, count}, elements, slice, weights};
  const auto together = [](int items, auto body) {
    GLUEBALL_KEEP_LOOP
    for (int item = threadIdx.x; item < items; item += blockDim.x) body(item);
    __syncthreads();
  };
  const auto copy = [&](const auto& from, const auto& to) {
    together(kAxes * held, [&](int item) {
      const int site = elements.window.first + item % held;
      to.store(site, item / held, from.at(site, item / held));
    });
  };
  copy(links, elements);
  for (int n = 0; n < length; ++n) {
    const Operation& own = operations[program[n].operation];
    together(own.items, [&](int item) {
      const Clock now{{clock->key[0], clock->key[1]}, program[n].step};
      perform<false>(own, item, replica, chosen, {target, change, steps, gains}, pulls, now);
    });
  }
  copy(elements, links);
}

}  // namespace glueball
