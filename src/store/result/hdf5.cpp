#include "store/result/hdf5.hpp"

#include <cstdlib>
#include <string_view>

#include "support/environment.hpp"

namespace mfsweep::store::hdf5 {
namespace {

/// HDF5 wraps the system's reason in a long line: "..., error message = 'No space left', ...".
std::string system_reason_in(std::string_view line) {
  constexpr std::string_view opening = "error message = '";
  const auto at = line.find(opening);
  if (at == std::string_view::npos) return std::string(line.substr(0, line.find_first_of(":\n")));
  line.remove_prefix(at + opening.size());
  return std::string(line.substr(0, line.find('\'')));
}

}  // namespace

void fail() {
  std::string reason = "HDF5 gives no reason";
  const auto keep_innermost = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &reason);
  throw Error(system_reason_in(reason));
}

Handle file_access() {
  if (!support::is_embedded) {
    // These would override the settings below.
    for (const char* name : {"HDF5_USE_FILE_LOCKING", "HDF5_DRIVER", "HDF5_VOL_CONNECTOR"}) {
      if (std::getenv(name) != nullptr) unsetenv(name);
    }
    // The library's exit handler crashes on a file whose close has failed.
    H5dont_atexit();
  }
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // HDF5 refuses a file that the host program has open with other settings, unless the drivers
  // differ. So an embedded engine uses the driver `log`, which is `sec2` with a log. No log is
  // kept.
  check(support::is_embedded ? H5Pset_fapl_log(access, nullptr, 0, 0) : H5Pset_fapl_sec2(access));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  check(H5Pset_file_locking(access, false, true));
#endif
  return access;
}

Handle text_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, H5T_VARIABLE));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

std::vector<hsize_t> extent(hid_t space) {
  std::vector<hsize_t> sizes(static_cast<std::size_t>(check(H5Sget_simple_extent_ndims(space))));
  check(H5Sget_simple_extent_dims(space, sizes.data(), nullptr));
  return sizes;
}

}  // namespace mfsweep::store::hdf5
