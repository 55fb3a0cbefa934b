#pragma once

#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

/// Serialization for another process of the same build. A struct lists its fields once, for both
/// packing and unpacking, in a function `packed_fields(io, value)` in its own namespace.
namespace mfsweep::support {

/// Walks the fields of a value, and has `copy(address, size)` move the bytes of each.
template <class Copy>
struct FieldVisitor {
  Copy copy;

  void operator()(auto&... fields) { (walk(fields), ...); }

  template <class T>
  void walk(T& field) {
    if constexpr (std::is_scalar_v<T>) {
      copy(&field, sizeof field);
    } else if constexpr (requires { field.second; }) {
      (*this)(field.first, field.second);
    } else if constexpr (requires { field.resize(0); }) {
      std::size_t size = field.size();
      walk(size);
      field.resize(size);
      for (auto&& item : field) {
        typename T::value_type value = std::move(item);  // a vector<bool> has no addresses
        walk(value);
        item = std::move(value);
      }
    } else {
      packed_fields(*this, field);
    }
  }
};

template <class Value>
std::string pack(Value value) {
  std::string bytes;
  const auto append = [&](const void* from, std::size_t size) {
    bytes.append(static_cast<const char*>(from), size);
  };
  FieldVisitor<decltype(append)>{append}(value);
  return bytes;
}

template <class Value>
Value unpack(std::string_view bytes) {
  const auto take = [&](void* to, std::size_t size) {
    if (size > bytes.size()) throw std::runtime_error("the ranks run different builds of mfsweep");
    std::memcpy(to, bytes.data(), size);
    bytes.remove_prefix(size);
  };
  Value value;
  FieldVisitor<decltype(take)>{take}(value);
  return value;
}

}  // namespace mfsweep::support
