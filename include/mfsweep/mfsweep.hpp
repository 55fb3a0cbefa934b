#pragma once

#include "mfsweep/error.hpp"
#include "mfsweep/geometry/curve.hpp"
#include "mfsweep/geometry/layout.hpp"
#include "mfsweep/mfs/cell.hpp"
#include "mfsweep/mfs/paper.hpp"
