#include "store/result/result_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>

#include "mfs/keys/measure_table.hpp"
#include "mfsweep/error.hpp"
#include "store/result/file_structure.hpp"
#include "support/text.hpp"

namespace mfsweep::store {

struct ResultReader::File {
  hdf5::Handle handle;
};

namespace {

using hdf5::check;
using hdf5::Handle;

ResultDimension read_dimension(hid_t file, StoredDataset scale) {
  ResultDimension dimension{scale.name, scale.long_name, {}, std::move(scale.words)};
  if (dimension.words.empty()) {
    dimension.numbers.resize(scale.shape[0]);
    check(H5Dread(Handle(H5Dopen2(file, scale.name.c_str(), H5P_DEFAULT)), H5T_NATIVE_DOUBLE,
                  H5S_ALL, H5S_ALL, H5P_DEFAULT, dimension.numbers.data()));
  }
  return dimension;
}

[[noreturn]] void refuse_result(const std::filesystem::path& path, std::string_view cause) {
  throw InputError(fmt::format("{}: {}", path.string(), cause));
}

Handle open_result_file(const std::filesystem::path& path) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (error) refuse_result(path, error.message());
  if (!is_regular_file(status))
    refuse_result(path, "this is not a file, so not a result of mfsweep");
  const Handle access = hdf5::file_access();
  try {
    return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
  } catch (const hdf5::Error& failure) {
    const std::string_view reason = failure.what();
    if (reason.starts_with("truncated")) refuse_result(path, "the file is cut short (truncated)");
    if (reason.find("signature") != std::string_view::npos) {
      refuse_result(path,
                    "this is not an HDF5 file, so not a result of mfsweep; name the .h5 file that "
                    "`mfsweep run` wrote");
    }
    refuse_result(path, fmt::format("it cannot be read as an HDF5 file ({})", reason));
  }
}

void check_result_version(const ResultReader& result) {
  const auto version = result.number_attribute("format_version");
  if (!version || !(*version >= 1) || !result.text_attribute("job")) {
    refuse_result(result.path(), "this is an HDF5 file, but not a result of mfsweep");
  }
  if (*version > result_format_version) {
    refuse_result(result.path(), fmt::format("the file has format_version {}, and this mfsweep "
                                             "reads only up to {}; use a newer mfsweep",
                                             *version, result_format_version));
  }
}

constexpr std::array required_maps{"status", "cond_status", "digits", "log10_cond"};

bool is_map(std::string_view name) {
  return std::ranges::count(required_maps, name) > 0 ||
         std::ranges::count(mfs::measure_table, name, &mfs::MeasureInfo::name) > 0;
}

bool fits_dimensions(const ResultReader& result, const StoredDataset& dataset) {
  for (std::size_t d = 0; d < dataset.dimensions.size(); ++d) {
    const ResultDimension* dimension = result.find_dimension(dataset.dimensions[d]);
    if (dimension == nullptr || dimension->size() != dataset.shape[d]) return false;
  }
  return !dataset.dimensions.empty();
}

const ResultVariable& required_variable(const ResultReader& result, std::string_view name) {
  const ResultVariable* variable = result.find_variable(name);
  if (variable == nullptr) refuse_result(result.path(), fmt::format("it has no `{}`", name));
  return *variable;
}

std::size_t box_volume(std::span<const std::size_t> sides) {
  return std::accumulate(sides.begin(), sides.end(), std::size_t{1}, std::multiplies{});
}

using Sizes = std::span<const std::size_t>;

/// Splits `count` values from position `first` in row-major order into hyperslabs. Each is the
/// largest one that starts where the previous one ended.
void for_each_box(Sizes shape, std::size_t first, std::size_t count,
                  const std::function<void(Sizes start, Sizes sides)>& take) {
  const std::size_t end = first + count;
  std::vector<std::size_t> start(shape.size());
  std::vector<std::size_t> sides(shape.size());
  for (std::size_t at = first; at < end; at += box_volume(sides)) {
    std::size_t stride = 1;
    bool whole_so_far = true;
    for (std::size_t d = shape.size(); d-- > 0; stride *= shape[d]) {
      start[d] = at / stride % shape[d];
      sides[d] = whole_so_far ? std::min(shape[d] - start[d], (end - at) / stride) : 1;
      sides[d] = std::max<std::size_t>(sides[d], 1);
      whole_so_far = whole_so_far && sides[d] == shape[d];
    }
    take(start, sides);
  }
}

void read_box(hid_t dataset, hid_t type, Sizes start, Sizes count, void* values) {
  const std::vector<hsize_t> corner(start.begin(), start.end());
  const std::vector<hsize_t> sides(count.begin(), count.end());
  const Handle stored(H5Dget_space(dataset));
  const Handle wanted(H5Screate_simple(static_cast<int>(sides.size()), sides.data(), nullptr));
  check(H5Sselect_hyperslab(stored, H5S_SELECT_SET, corner.data(), nullptr, sides.data(), nullptr));
  check(H5Dread(dataset, type, wanted, stored, H5P_DEFAULT, values));
}

Checksum checksum_of_numbers(hid_t file, const std::string& name) {
  constexpr std::size_t piece = 1 << 17;
  const Handle dataset(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
  const Handle type(H5Tget_native_type(Handle(H5Dget_type(dataset)), H5T_DIR_ASCEND));
  if (H5Tget_class(type) != H5T_INTEGER && H5Tget_class(type) != H5T_FLOAT) {
    throw hdf5::Error("it holds no numbers");
  }
  const std::vector<hsize_t> extent = hdf5::extent(Handle(H5Dget_space(dataset)));
  const std::vector<std::size_t> shape(extent.begin(), extent.end());
  const std::size_t end = box_volume(shape);
  Checksum sum;
  std::vector<std::byte> bytes;
  for (std::size_t first = 0; first < end; first += piece) {
    for_each_box(shape, first, std::min(piece, end - first), [&](Sizes start, Sizes sides) {
      bytes.resize(box_volume(sides) * H5Tget_size(type));
      read_box(dataset, type, start, sides, bytes.data());
      sum.append(bytes);
    });
  }
  return sum;
}

}  // namespace

ResultReader::ResultReader(const std::filesystem::path& path)
    : path_(path), file_(std::make_unique<File>(File{open_result_file(path)})) {
  try {
    FileStructure found = read_structure(file_->handle);
    texts_.insert(found.attributes.texts.begin(), found.attributes.texts.end());
    numbers_.insert(found.attributes.numbers.begin(), found.attributes.numbers.end());
    if (found.damage.empty() || !numbers_.empty()) check_result_version(*this);
    if (!found.damage.empty()) throw hdf5::Error(found.damage);
    if (const auto text = text_attribute("checksums")) {
      const auto parsed = parse_checksums(*text);
      if (!parsed) throw hdf5::Error("its checksums cannot be read");
      checksums_ = *parsed;
    }
    for (const StoredDataset& dataset : found.datasets) {
      if (dataset.has_coordinates) dimensions_.push_back(read_dimension(file_->handle, dataset));
    }
    // A dataset without coordinates that a user has added is ignored.
    for (const auto& dataset : found.datasets) {
      if (fits_dimensions(*this, dataset)) {
        variables_.push_back({dataset.name, dataset.long_name, dataset.dimensions, dataset.shape});
      } else if (!dataset.is_scale && (checksums_.contains(dataset.name) || is_map(dataset.name))) {
        throw hdf5::Error(fmt::format("`{}` does not fit its dimensions", dataset.name));
      }
    }
  } catch (const hdf5::Error& failure) {
    refuse_result(path, fmt::format("the file is damaged ({})", failure.what()));
  }
  for (const char* name : required_maps) {
    if (find_variable(name) != nullptr) continue;
    refuse_result(path, fmt::format("this is not a whole result of mfsweep: it has no `{}`", name));
  }
  const auto& order = find_variable("status")->dimensions;
  std::ranges::stable_sort(dimensions_, {}, [&](const ResultDimension& dimension) {
    return std::ranges::find(order, dimension.name);
  });
}

ResultReader::ResultReader(ResultReader&&) noexcept = default;
ResultReader& ResultReader::operator=(ResultReader&&) noexcept = default;
ResultReader::~ResultReader() = default;

const ResultDimension* ResultReader::find_dimension(std::string_view name) const {
  const auto found = std::ranges::find(dimensions_, name, &ResultDimension::name);
  return found == dimensions_.end() ? nullptr : &*found;
}

const ResultVariable* ResultReader::find_variable(std::string_view name) const {
  const auto found = std::ranges::find(variables_, name, &ResultVariable::name);
  return found == variables_.end() ? nullptr : &*found;
}

std::optional<std::string> ResultReader::text_attribute(std::string_view name) const {
  const auto found = texts_.find(name);
  return found == texts_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<double> ResultReader::number_attribute(std::string_view name) const {
  const auto found = numbers_.find(name);
  return found == numbers_.end() ? std::nullopt : std::optional(found->second);
}

std::vector<double> ResultReader::read(std::string_view variable,
                                       std::span<const std::size_t> start,
                                       std::span<const std::size_t> count) const {
  const ResultVariable& found = required_variable(*this, variable);
  if (start.size() != found.shape.size() || count.size() != found.shape.size()) {
    refuse_result(path_, fmt::format("`{}` has the wrong number of dimensions", variable));
  }
  std::vector<double> values(box_volume(count));
  if (values.empty()) return values;
  try {
    read_box(Handle(H5Dopen2(file_->handle, found.name.c_str(), H5P_DEFAULT)), H5T_NATIVE_DOUBLE,
             start, count, values.data());
  } catch (const hdf5::Error& failure) {
    refuse_result(path_, fmt::format("`{}` is damaged ({})", variable, failure.what()));
  }
  return values;
}

std::vector<double> ResultReader::read_flat(std::string_view variable, std::size_t first,
                                            std::size_t count) const {
  const std::vector<std::size_t>& shape = required_variable(*this, variable).shape;
  if (first + count > box_volume(shape)) {
    refuse_result(path_, fmt::format("`{}` is too short", variable));
  }
  std::vector<double> values;
  for_each_box(shape, first, count, [&](Sizes start, Sizes sides) {
    std::vector<double> box = read(variable, start, sides);
    if (box.size() == count) {
      values = std::move(box);
      return;
    }
    values.reserve(count);
    values.insert(values.end(), box.begin(), box.end());
  });
  return values;
}

void ResultReader::refuse_checksum(std::string_view name, std::string_view cause) const {
  const bool is_attribute = name.starts_with(':');
  refuse_result(path_,
                fmt::format("the file is damaged: {}`{}` {}", is_attribute ? "the attribute " : "",
                            support::printable(name.substr(is_attribute ? 1 : 0)), cause));
}

Checksum ResultReader::checksum_of(const std::string& name) const try {
  const ResultDimension* dimension = find_dimension(name);
  if (const auto text = name.starts_with(':') ? text_attribute(name.substr(1)) : std::nullopt) {
    return Checksum::of_texts({&*text, 1});
  }
  if (dimension == nullptr && find_variable(name) == nullptr) {
    refuse_checksum(name, "has a checksum, but is missing");
  }
  if (dimension != nullptr && !dimension->words.empty())
    return Checksum::of_texts(dimension->words);
  return checksum_of_numbers(file_->handle, name);
} catch (const hdf5::Error& failure) {
  refuse_checksum(name, fmt::format("cannot be read ({})", failure.what()));
}

void ResultReader::verify(std::string_view name) const {
  const auto entry = checksums_.find(name);
  if (entry == checksums_.end() || checksum_of(entry->first).crc == entry->second) return;
  refuse_checksum(name, "does not match its checksum");
}

std::size_t ResultReader::verify() const {
  for (const auto& [name, crc] : checksums_) verify(name);
  return checksums_.size();
}

std::vector<double> ResultReader::read_all(std::string_view variable) const {
  return read_flat(variable, 0, box_volume(required_variable(*this, variable).shape));
}

}  // namespace mfsweep::store
