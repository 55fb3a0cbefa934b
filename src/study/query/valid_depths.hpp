#pragma once

#include "geometry/placement/placement.hpp"
#include "model/scene.hpp"

namespace mfsweep::study {

/// True if a scene has one ring, which lies at the job's depth beside a curve around the origin.
/// geometry::valid_aux_range then gives its valid sizes.
bool has_one_plain_ring(const model::Bodies& bodies, const Options& options);

/// The interval of Method::aux nearest to 0 in which all rings of the scene are valid, by
/// bisection. The scene's scale must be `depth` or `spacings`. With none, both ends are 0.
geometry::AuxRange valid_depths(const Scene& scene, Method method);

}  // namespace mfsweep::study
