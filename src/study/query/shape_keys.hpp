#pragma once

#include <optional>
#include <string_view>

#include "study/query/selection.hpp"

/// A shape's numeric keys, such as `shape_b`, which may stand for the dimension `shape`.
namespace mfsweep::study {

inline bool is_shape_key(std::string_view name) { return name.starts_with("shape_"); }

/// The key's value for every shape: NaN for one without it. Throws InputError, with the choices.
store::ResultDimension shape_key(const store::ResultReader& result, std::string_view name);

/// Like shape_key, but it also throws unless the key's values tell these shapes apart.
store::ResultDimension shape_axis(const store::ResultReader& result, std::string_view name,
                                  const Indices& shapes);

/// The one key in which these shapes differ, if they are of one family.
std::optional<store::ResultDimension> family_axis(const store::ResultReader& result,
                                                  const Indices& shapes);

}  // namespace mfsweep::study
