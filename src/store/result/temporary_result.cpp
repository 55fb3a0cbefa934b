#include "store/result/temporary_result.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <stdexcept>

#include "mfs/keys/words.hpp"
#include "mfsweep/error.hpp"
#include "store/result/hdf5_layout.hpp"
#include "store/result/result_layout.hpp"
#include "store/result/result_reader.hpp"

namespace mfsweep::store {
namespace {

/// The attribute `wall`: the job's walls, with a blank between two.
std::string walls_text(const job::Job& job) {
  return fmt::format("{}", fmt::join(job.grid.axis(mfs::axis::wall).words, " "));
}

/// Adds every dataset that is no dimension. Each names the coordinates along its dimensions.
void add_variables(Hdf5Layout& file, const job::Job& job) {
  const auto of_shapes = shape_coordinates(job);
  const auto of_points = point_coordinates(job);
  for (const DatasetLayout& layout : result_layout(job)) {
    std::vector<std::string_view> names;
    if (!of_shapes.contains(layout.name) && !of_points.contains(layout.name)) {
      for (const auto& [name, values] : of_shapes) names.push_back(name);
      for (const auto& [name, values] : of_points) {
        if (layout.dimensions.back() == "point") names.push_back(name);
      }
    }
    file.add_variable(layout, fmt::format("{}", fmt::join(names, " ")));
  }
}

DatasetExtents lay_out_result(const std::filesystem::path& path, const job::Job& job,
                              const Attributes& provenance) try {
  Hdf5Layout file(path);
  Attributes attributes{{"format_version", result_format_version},
                        {"mfsweep_version", MFSWEEP_VERSION},
                        {"job", job.toml},
                        {"problem", std::string(word(job.options.problem))},
                        {"wall", walls_text(job)},
                        {"error_floor", job.options.error_floor}};
  if (job.options.wavenumber > 0 && !job.grid.axis(mfs::axis::wavenumber).is_dimension)
    attributes.emplace_back("wavenumber", job.options.wavenumber);
  if (job.uses_axis(mfs::axis::polarization) &&
      !job.grid.axis(mfs::axis::polarization).is_dimension)
    attributes.emplace_back("polarization", std::string(word(job.options.polarization)));
  for (mfs::AxisId id = mfs::axis::eps; id <= mfs::axis::impedance; ++id) {
    const job::Axis& axis = job.grid.axis(id);
    if (job.uses_axis(id) && !axis.is_dimension)
      attributes.emplace_back(axis.name(), axis.number(0));
  }
  attributes.insert(attributes.end(), provenance.begin(), provenance.end());
  file.add_attributes(attributes);
  for (const job::Axis& axis : job.grid.axes()) {
    if (axis.is_dimension)
      file.add_axis(axis, long_name_for_loads(job, axis.name(), axis.key->long_name));
  }
  for (const mfs::InnerDimension& inner : mfs::inner_dimensions) {
    if (inner_size(job, inner) == 0) continue;
    file.add_scale(std::string(inner.name), long_name_for_loads(job, inner.name, inner.long_name),
                   inner.coordinates ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64,
                   inner_size(job, inner));
  }
  add_variables(file, job);
  return file.close();
} catch (const hdf5::Error& error) {
  throw std::runtime_error(fmt::format("cannot write {}: {}", path.string(), error.what()));
}

/// Returns the checksums of the strings that describe the job.
Checksums checksums_of_texts(const job::Job& job) {
  const auto crc = [](const std::string& text) { return Checksum::of_texts({&text, 1}).crc; };
  Checksums checksums{{":job", crc(job.toml)},
                      {":problem", crc(std::string(word(job.options.problem)))},
                      {":wall", crc(walls_text(job))}};
  for (const job::Axis& axis : job.grid.axes()) {
    if (axis.is_dimension && axis.is_text()) {
      checksums[axis.name()] = Checksum::of_texts(axis.words).crc;
    }
  }
  return checksums;
}

template <class T, class ValueAt>
void write_coordinates(TemporaryResult& file, std::string_view name, Count size, ValueAt value_at) {
  constexpr Count piece = 1 << 16;
  for (Count first = 0; first < size; first += piece) {
    std::vector<T> values;
    for (Count i = first; i < std::min(first + piece, size); ++i) {
      values.push_back(static_cast<T>(value_at(i)));
    }
    file.write(name, first, values);
  }
}

}  // namespace

TemporaryResult::TemporaryResult(const std::filesystem::path& path, const job::Job& job,
                                 const Attributes& provenance)
    : path_(path),
      checksums_(checksums_of_texts(job)),
      extents_(lay_out_result(path, job, provenance)),
      file_(path, support::PosixFile::Mode::update) {
  for (const job::Axis& axis : job.grid.axes()) {
    const auto number = [&](Count i) { return axis.number(i); };
    if (!axis.is_dimension || axis.is_text()) continue;
    if (axis.key->values.whole) {
      write_coordinates<std::int64_t>(*this, axis.name(), axis.size(), number);
    } else {
      write_coordinates<double>(*this, axis.name(), axis.size(), number);
    }
  }
  for (const mfs::InnerDimension& inner : mfs::inner_dimensions) {
    const auto size = static_cast<Count>(inner_size(job, inner));
    if (inner.coordinates) {
      write_coordinates<double>(*this, inner.name, size,
                                [&](Count i) { return (job.options.*inner.coordinates)[i]; });
    } else {
      write_coordinates<std::int64_t>(*this, inner.name, size,
                                      [&](Count i) { return inner.first + i; });
    }
  }
  for (const auto& [name, values] : shape_coordinates(job)) write(name, 0, values);
  for (const auto& [name, values] : point_coordinates(job)) write(name, 0, values);
}

void TemporaryResult::write_bytes(std::string_view dataset, std::uint64_t at,
                                  std::span<const std::byte> bytes) {
  Checksum& sum = written_[std::string(dataset)];
  if (at != offset(dataset, 0, 1) + sum.bytes) {
    throw std::logic_error(fmt::format("{} is not written in order", dataset));
  }
  file_.write_at(at, bytes);
  sum.append(bytes);
}

void TemporaryResult::finish(Attributes more) {
  for (const auto& [name, extent] : extents_) {
    const Checksum& sum = written_[name];
    if (sum.bytes != extent.bytes) throw std::logic_error(fmt::format("{} is not whole", name));
    checksums_[name] = sum.crc;
  }
  more.emplace_back("checksums", checksums_text(checksums_));
  try {
    append_attributes(path_, more);
  } catch (const hdf5::Error& error) {
    throw std::runtime_error(fmt::format("cannot write {}: {}", path_.string(), error.what()));
  }
  file_.sync();
  // Synced pages can leave the cache, and the reads that follow then reach the disk or the server.
  posix_fadvise(file_.descriptor(), 0, 0, POSIX_FADV_DONTNEED);
  file_.close();
  verify();
}

void TemporaryResult::verify() const try {
  const ResultReader result(path_);
  // This is checked explicitly, because a file that has lost the attribute would pass verification
  // as a file of an earlier release.
  if (result.text_attribute("checksums") != checksums_text(checksums_)) {
    throw InputError(fmt::format("{}: its checksums are missing or damaged", path_.string()));
  }
  result.verify();
} catch (const InputError& damage) {
  throw std::runtime_error(
      fmt::format("the file system did not keep what was written ({}). The work is saved: run the "
                  "job again to write the result",
                  damage.what()));
}

std::uint64_t TemporaryResult::offset(std::string_view dataset, Count first,
                                      std::size_t size) const {
  const auto found = extents_.find(dataset);
  if (found == extents_.end()) throw std::logic_error(fmt::format("no dataset {}", dataset));
  return found->second.offset + static_cast<std::uint64_t>(first) * size;
}

}  // namespace mfsweep::store
