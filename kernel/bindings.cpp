// Hands NumPy's arrays to the entry points of the right group. This is compiled once for all modules.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>

#include "entries.hpp"

namespace glueball {

namespace nb = nanobind;

// How an argument comes from Python. Only links have colours.
template <class Value>
struct Argument {
  using Python = Value;

  static Value view(Value value) { return value; }
  static int colours(Value) { return 0; }
};

template <>
struct Argument<Weights> {
  using Python = std::array<double, 4>;

  static Weights view(Python weights) { return {weights[0], weights[1], weights[2], weights[3]}; }
  static int colours(Python) { return 0; }
};

template <class Element, int... Extents>
struct Argument<Array<Element, Extents...>> {
  using View = Array<Element, Extents...>;
  using Python = const nb::ndarray<Element, nb::shape<Extents...>, nb::c_contig, nb::device::cpu>&;

  static View view(Python array) { return {array.data(), array.shape_ptr(), array.size()}; }

  static int colours(Python array) {
    if (!std::is_same_v<View, LinksOf<Element>>) return 0;
    const size_t rows = array.shape(6);
    require(rows == array.shape(7) && rows >= 2 && rows <= 4,
            "links must be matrices of SU(2), SU(3) or SU(4)");
    return rows;
  }
};

// The first argument of every entry point holds links.
template <class Real>
Entries<Real> entries_for(std::initializer_list<int> colours) {
  const int N = *colours.begin();
  for (int other : colours) require(other == 0 || other == N, "all links must be of the same group");
  return N == 2 ? entries<Real, 2>() : N == 3 ? entries<Real, 3>() : entries<Real, 4>();
}

template <class Real, class Result, class... Values>
auto by_group(Result (*Entries<Real>::*entry)(Values...)) {
  return [entry](typename Argument<Values>::Python... arguments) {
    const nb::gil_scoped_release unlocked;
    const auto function = entries_for<Real>({Argument<Values>::colours(arguments)...}).*entry;
    return function(Argument<Values>::view(arguments)...);
  };
}

template <class Real>
void bind_resident(nb::module_& module, const char* name) {
  if (nb::type<Resident<Real>>().is_valid()) return;  // The module of another instruction set came first.
  using Seeded = Argument<Seeds>;
  using Stored = Argument<Links<Real>>;
  const auto sweep = [](Resident<Real>& resident, uint8_t flags, Seeded::Python seeds) {
    const nb::gil_scoped_release unlocked;
    resident.sweep(flags, Seeded::view(seeds));
  };
  const auto store = [](const Resident<Real>& resident, typename Stored::Python links) {
    resident.store(Stored::view(links));
  };
  nb::class_<Resident<Real>>(module, name)
      .def("sweep", sweep, nb::arg("flags"), nb::arg("seeds"))
      .def("store", store, nb::arg("links").noconvert());
}

// Arrays that are written to must not be converted: the result would go to a temporary copy.
template <class Real>
void bind_precision(nb::module_& module, const char* resident, const char* resident_class) {
  using nb::arg;
  using All = Entries<Real>;
  module.def("update", by_group(&All::update), arg("links").noconvert(), arg("slab"), arg("weights"),
             arg("sweeps"), arg("seeds"), arg("cuts"));
  module.def("anneal", by_group(&All::anneal), arg("slabs").noconvert(), arg("targets"), arg("weights"),
             arg("fractions"), arg("sweeps"), arg("seeds"), arg("cuts"), arg("log_weights").noconvert());
  module.def("align", by_group(&All::align), arg("slices").noconvert(), arg("references"), arg("alpha"),
             arg("smearing"), arg("boosts"));
  module.def("action_loops", by_group(&All::action_loops), arg("links").noconvert(), arg("rectangles"),
             arg("sums").noconvert());
  module.def("loop_sums", by_group(&All::loop_sums), arg("slices").noconvert(), arg("span"), arg("alpha"),
             arg("levels"), arg("paths"), arg("traces"), arg("sums"), arg("waves"), arg("out").noconvert());
  module.def("block_slices", by_group(&All::block_slices), arg("slices").noconvert(), arg("span"),
             arg("alphas"), arg("out").noconvert());
  module.def("sum_pulls", by_group(&All::sum_pulls), arg("slabs").noconvert(), arg("weights"), arg("sweeps"),
             arg("seeds"), arg("cuts"), arg("sums").noconvert());
  bind_resident<Real>(module, resident_class);
  module.def(resident, by_group(&All::resident), arg("links").noconvert(), arg("weights"), arg("seeds"),
             arg("cuts"));
}

void bind(nb::module_& module) {
  using nb::arg;
  bind_precision<float>(module, "ResidentSingle", "SingleInLanes");
  bind_precision<double>(module, "ResidentDouble", "DoubleInLanes");
  module.def("smear_slices", by_group(&Entries<double>::smear_slices), arg("slices").noconvert(),
             arg("alpha"), arg("steps"));
  module.def("flow", by_group(&Entries<float>::flow), arg("links").noconvert(), arg("xi"), arg("sizes"),
             arg("steps"), arg("cuts"), arg("sums").noconvert());
}

}  // namespace glueball
