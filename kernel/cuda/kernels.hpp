// All that a GPU runs. Python compiles this when a run starts, and launches the kernels by their names.
#pragma once

#include "gauge.hpp"
#include "layout.hpp"
#include "measurements.hpp"
#include "sweeps.hpp"

#if GLUEBALL_SINGLE
#include "flow.hpp"
#endif
