#pragma once

#include <memory>
#include <tuple>

#include "model/scene.hpp"

namespace mfsweep::reference {

/// Returns a shared pointer to `make()`, which depends on the scene's shape and on `key`, but on no
/// filament. It is kept for later scenes if SceneReuse::factorizations asks for that, and has room
/// for the few sizes of one refinement.
template <class Key, class Make>
auto kept_for_shape(const Scene& scene, const Key& key, double bytes, Make make) {
  numeric::Memo* const kept = scene.reuse().factorizations;
  if (kept == nullptr || 2 * bytes > kept->capacity_bytes())
    return std::make_shared<const decltype(make())>(make());
  return kept->get(std::tuple{scene.reuse().shape_key, key}, [&] {
    kept->add_weight(bytes);
    return make();
  });
}

}  // namespace mfsweep::reference
