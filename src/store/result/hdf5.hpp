#pragma once

#include <hdf5.h>

#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

/// A thin layer over HDF5's C interface. Only one thread at a time may use it.
namespace mfsweep::store::hdf5 {

/// A failed call, with the library's innermost reason.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

[[noreturn]] void fail();

/// Passes on the result of a call, or throws Error if it is negative.
template <class Result>
Result check(Result result) {
  if (result < 0) fail();
  return result;
}

/// Owns an identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(check(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&&) = delete;
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }
  /// Unlike the destructor, this reports a failure.
  void close() { check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }

 private:
  hid_t id_;
};

/// Returns a file access property list without file locking, which NFS and Lustre may lack. It also
/// configures the library, so call it before any other HDF5 function.
Handle file_access();

/// Returns the type of variable-length UTF-8 strings.
Handle text_type();

/// The extent of a dataspace; empty for a scalar.
std::vector<hsize_t> extent(hid_t space);

}  // namespace mfsweep::store::hdf5
