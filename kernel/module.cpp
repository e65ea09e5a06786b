// The kernel. It is compiled once for each instruction set, each time into a module of its own.
#include <nanobind/nanobind.h>

#include "simd.hpp"

namespace glueball {

void bind(nanobind::module_& module);

}  // namespace glueball

// One more expansion, so that the name is replaced before nanobind pastes it.
#define GLUEBALL_MODULE(name, variable) NB_MODULE(name, variable)

GLUEBALL_MODULE(GLUEBALL_MODULE_NAME, module) {
  module.attr("INTERFACE") = 2;  // as in _kernel/__init__.py
  module.attr("VECTOR_BYTES") = glueball::kVectorBytes;
  glueball::bind(module);
}
