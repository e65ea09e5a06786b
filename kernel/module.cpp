// The kernel. It is compiled once for each instruction set, each time into a module of its own.
#include "bind_field.hpp"
#include "bind_force.hpp"
#include "bind_operators.hpp"
#include "bind_updates.hpp"

// One more expansion, so that the name is replaced before nanobind pastes it.
#define GLUEBALL_MODULE(name, variable) NB_MODULE(name, variable)

GLUEBALL_MODULE(GLUEBALL_MODULE_NAME, module) {
  using namespace glueball;
  module.attr("VECTOR_BYTES") = kVectorBytes;
  bind_updates<float>(module);
  bind_updates<double>(module);
  bind_operators<float>(module);
  bind_operators<double>(module);
  bind_force<float>(module);
  bind_force<double>(module);
  bind_field(module);
}
