#include "store/result/file_structure.hpp"

#include <hdf5_hl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <functional>
#include <tuple>

#include "store/result/child_process.hpp"
#include "support/environment.hpp"
#include "support/packing.hpp"

namespace mfsweep::store {

void packed_fields(auto& io, ScalarAttributes& a) { io(a.texts, a.numbers); }
void packed_fields(auto& io, StoredDataset& d) {
  io(d.name, d.long_name, d.shape, d.is_scale, d.has_coordinates, d.words, d.dimensions);
}
void packed_fields(auto& io, FileStructure& s) { io(s.attributes, s.datasets, s.damage); }

namespace {

using hdf5::check;
using hdf5::Handle;

/// The `count` strings of an attribute or a dataset. `read` takes a memory type and a buffer.
std::vector<std::string> read_strings(hid_t type, std::size_t count,
                                      const std::function<herr_t(hid_t, void*)>& read) {
  std::vector<std::string> texts;
  if (check(H5Tis_variable_str(type)) > 0) {
    std::vector<char*> pointers(count);
    check(read(type, pointers.data()));
    for (char* pointer : pointers) {
      texts.emplace_back(pointer != nullptr ? pointer : "");
      H5free_memory(pointer);
    }
    return texts;
  }
  const std::size_t width = H5Tget_size(type);
  std::string all(count * width, '\0');
  check(read(type, all.data()));
  for (std::size_t i = 0; i < count; ++i) {
    texts.emplace_back(&all[i * width], strnlen(&all[i * width], width));
  }
  return texts;
}

ScalarAttributes read_scalar_attributes(hid_t object) {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5A_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  check(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect, &names));

  ScalarAttributes found;
  for (const std::string& name : names) {
    const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
    if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) continue;
    const Handle type(H5Aget_type(attribute));
    const H5T_class_t kind = H5Tget_class(type);
    if (kind == H5T_STRING) {
      const auto read = [&](hid_t as, void* to) { return H5Aread(attribute, as, to); };
      found.texts.emplace_back(name, read_strings(type, 1, read).front());
    } else if (kind == H5T_INTEGER || kind == H5T_FLOAT) {
      check(H5Aread(attribute, H5T_NATIVE_DOUBLE, &found.numbers.emplace_back(name, 0).second));
    }
  }
  return found;
}

/// The root's own members, in the order of their creation if the file keeps it.
std::vector<std::string> root_members(hid_t file) {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5L_info_t* link, void* list) -> herr_t {
    if (link->type == H5L_TYPE_HARD) {
      static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    }
    return 0;
  };
  if (H5Literate(file, H5_INDEX_CRT_ORDER, H5_ITER_INC, nullptr, collect, &names) < 0) {
    names.clear();
    check(H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect, &names));
  }
  return names;
}

/// The name of the first scale on one dimension of a dataset; empty if it has none, or if that has
/// been deleted.
std::string attached_scale(hid_t dataset, unsigned dimension) {
  std::array<char, 256> name{};
  const auto take_name = [](hid_t, unsigned, hid_t scale, void* text) -> herr_t {
    return H5Iget_name(scale, static_cast<char*>(text), sizeof name) > 0 ? 1 : -1;
  };
  if (H5DSget_num_scales(dataset, dimension) < 1 ||
      H5DSiterate_scales(dataset, dimension, nullptr, take_name, name.data()) < 0) {
    return {};
  }
  return &name[1];  // past the root's slash
}

StoredDataset describe_dataset(hid_t dataset, const std::string& name) {
  StoredDataset found;
  found.name = name;
  const std::vector<hsize_t> shape = hdf5::extent(Handle(H5Dget_space(dataset)));
  found.shape.assign(shape.begin(), shape.end());
  for (auto& [key, text] : read_scalar_attributes(dataset).texts) {
    if (key == "long_name") found.long_name = std::move(text);
  }
  found.is_scale = shape.size() == 1 && H5DSis_scale(dataset) > 0;
  if (!found.is_scale) {
    for (unsigned d = 0; d < shape.size(); ++d) {
      found.dimensions.push_back(attached_scale(dataset, d));
    }
    return found;
  }
  const Handle type(H5Dget_type(dataset));
  const H5T_class_t kind = H5Tget_class(type);
  // A huge extent with hardly any storage is damage, and must not be allocated.
  found.has_coordinates = (kind == H5T_STRING || kind == H5T_INTEGER || kind == H5T_FLOAT) &&
                          shape[0] > 0 && H5Dget_storage_size(dataset) > shape[0] / 1024;
  if (found.has_coordinates && kind == H5T_STRING) {
    found.words = read_strings(type, shape[0], [&](hid_t as, void* to) {
      return H5Dread(dataset, as, H5S_ALL, H5S_ALL, H5P_DEFAULT, to);
    });
  }
  return found;
}

FileStructure describe_file(hid_t file, const std::function<void()>& next_step) {
  FileStructure found;
  std::string place = "attributes";
  try {
    found.attributes = read_scalar_attributes(file);
    place = "list of datasets";
    for (const std::string& name : root_members(file)) {
      next_step();
      place = '`' + name + '`';
      const Handle object(H5Oopen(file, name.c_str(), H5P_DEFAULT));
      if (H5Iget_type(object) == H5I_DATASET) {
        found.datasets.push_back(describe_dataset(object, name));
      }
    }
  } catch (const hdf5::Error& failure) {
    found.damage = "its " + place + ": " + failure.what();
  }
  return found;
}

auto file_version(const struct stat& facts) {
  return std::tuple(facts.st_dev, facts.st_ino, facts.st_size, facts.st_ctim.tv_sec,
                    facts.st_ctim.tv_nsec);
}

}  // namespace

FileStructure read_structure(hid_t file) {
  // An embedded engine must not fork. Its host has already opened the file in another process.
  if (support::is_embedded) return describe_file(file, [] {});
  void* handle = nullptr;
  check(H5Fget_vfd_handle(file, H5P_DEFAULT, &handle));
  const int descriptor = *static_cast<int*>(handle);
  struct stat facts {};
  fstat(descriptor, &facts);
  // The last answer is cached to avoid a second fork. After a stop, a run reads its result again
  // while a solve may still be running, and OpenBLAS ends that solve's threads on a fork.
  static struct stat last_facts {};
  static FileStructure last;
  if (file_version(facts) == file_version(last_facts)) return last;

  const auto bytes = static_cast<std::size_t>(facts.st_size);
  const ChildLimits limits{.step_seconds = std::min(2 + static_cast<double>(bytes) / 2e7, 10.0),
                           .more_bytes = (std::size_t{256} << 20) + 16 * bytes};
  const off_t position = lseek(descriptor, 0, SEEK_CUR);  // The child shares this position.
  const auto answer = run_in_child(
      [&](const auto& next_step) { return support::pack(describe_file(file, next_step)); }, limits);
  lseek(descriptor, position, SEEK_SET);
  if (!answer) return {.attributes = {}, .datasets = {}, .damage = "HDF5 cannot read its strings"};
  last = support::unpack<FileStructure>(*answer);
  last_facts = facts;
  return last;
}

}  // namespace mfsweep::store
