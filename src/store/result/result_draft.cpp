#include "store/result/result_draft.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "mfs/model/words.hpp"
#include "store/result/result_layout.hpp"
#include "store/result/result_reader.hpp"
#include "store/skeleton.hpp"
#include "support/packing.hpp"

namespace mfsweep::store {

void packed_fields(auto& io, DatasetPlace& place) { io(place.offset, place.bytes); }

namespace {

DatasetPlaces lay_out_result(const std::filesystem::path& path, const job::Job& job,
                             const Provenance& provenance) try {
  Skeleton skeleton(path);
  Provenance attributes{{"format_version", result_format_version},
                        {"mfsweep_version", MFSWEEP_VERSION},
                        {"job", job.toml},
                        {"problem", std::string(word(job.options.problem))},
                        {"wall", std::string(word(job.options.wall))},
                        {"error_floor", job.options.error_floor}};
  if (job.options.wavenumber > 0 && !job.grid.axis(mfs::axis::wavenumber).is_dimension)
    attributes.emplace_back("wavenumber", job.options.wavenumber);
  attributes.insert(attributes.end(), provenance.begin(), provenance.end());
  skeleton.add_attributes(attributes);
  for (const job::Axis& axis : job.grid.axes()) {
    if (axis.is_dimension) skeleton.add_axis(axis);
  }
  for (const mfs::InnerDimension& inner : mfs::inner_dimensions) {
    if (inner_size(job, inner) == 0) continue;
    skeleton.add_scale(std::string(inner.name), std::string(inner.long_name),
                       inner.coordinates ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64,
                       inner_size(job, inner));
  }
  const auto of_shapes = shape_coordinates(job);
  std::string names;
  for (const auto& [name, values] : of_shapes) names += (names.empty() ? "" : " ") + name;
  for (const DatasetLayout& layout : result_layout(job)) {
    skeleton.add_variable(layout, of_shapes.contains(layout.name) ? "" : names);
  }
  return skeleton.close();
} catch (const hdf5::Error& error) {
  throw std::runtime_error(fmt::format("cannot write {}: {}", path.string(), error.what()));
}

DatasetPlaces lay_out_for_team(const std::filesystem::path& path, const job::Job& job,
                               const Provenance& provenance, Team& team) {
  using List = std::vector<std::pair<std::string, DatasetPlace>>;
  std::string letter;
  if (team.member() == 0) {
    const DatasetPlaces places = lay_out_result(path, job, provenance);
    letter = support::pack(List(places.begin(), places.end()));
  }
  const List places = support::unpack<List>(team.gather_bytes(letter)[0]);
  return {places.begin(), places.end()};
}

/// Of the strings that say what was solved.
Checksums checksums_of_texts(const job::Job& job) {
  const auto crc = [](const std::string& text) { return Checksum::of_texts({&text, 1}).crc; };
  Checksums checksums{{":job", crc(job.toml)},
                      {":problem", crc(std::string(word(job.options.problem)))},
                      {":wall", crc(std::string(word(job.options.wall)))}};
  for (const job::Axis& axis : job.grid.axes()) {
    if (axis.is_dimension && axis.is_text()) {
      checksums[axis.name()] = Checksum::of_texts(axis.words).crc;
    }
  }
  return checksums;
}

template <class T, class ValueAt>
void write_coordinates(ResultDraft& draft, std::string_view name, Count size, ValueAt value_at) {
  constexpr Count piece = 1 << 16;
  const Part own = draft.team().part_of(size);
  for (Count first = own.first; first < own.end; first += piece) {
    std::vector<T> values;
    for (Count i = first; i < std::min(first + piece, own.end); ++i) {
      values.push_back(static_cast<T>(value_at(i)));
    }
    draft.write(name, first, values);
  }
}

}  // namespace

ResultDraft::ResultDraft(const std::filesystem::path& path, const job::Job& job,
                         const Provenance& provenance, Team& team)
    : path_(path),
      team_(team),
      checksums_(checksums_of_texts(job)),
      places_(lay_out_for_team(path, job, provenance, team)),
      file_(path, team) {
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
      write_coordinates<std::int64_t>(*this, inner.name, size, std::identity{});
    }
  }
  if (team.member() > 0) return;
  for (const auto& [name, values] : shape_coordinates(job)) write(name, 0, values);
}

void ResultDraft::write_bytes(std::string_view dataset, std::uint64_t at,
                              std::span<const std::byte> bytes) {
  if (bytes.empty()) return;
  file_.write_at(at, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  std::vector<Stretch>& stretches = written_[std::string(dataset)];
  if (stretches.empty() || stretches.back().offset + stretches.back().sum.bytes != at) {
    stretches.push_back({at});
  }
  stretches.back().sum.append(Checksum::of(bytes));
}

// They are those of what was meant to be written, so a write that got lost shows as damage.
void ResultDraft::join_checksums() {
  std::vector<Stretch> own;
  for (const auto& [name, stretches] : written_) {
    own.insert(own.end(), stretches.begin(), stretches.end());
  }
  std::multimap<std::uint64_t, Checksum> all;
  for (const std::string& letter : team_.gather_bytes(letter_of(own), false)) {
    for (const Stretch& stretch : values_in<Stretch>(letter))
      all.emplace(stretch.offset, stretch.sum);
  }
  if (team_.member() > 0) return;
  for (const auto& [name, place] : places_) {
    Checksum sum;
    auto next = all.lower_bound(place.offset);
    const auto end = all.lower_bound(place.offset + place.bytes);
    for (; next != end && next->first == place.offset + sum.bytes; ++next) sum.append(next->second);
    if (next != end || sum.bytes != place.bytes) {
      throw std::logic_error(fmt::format("not every value of {} was written just once", name));
    }
    checksums_[name] = sum.crc;
  }
}

void ResultDraft::finish(Provenance more) {
  file_.sync();
  join_checksums();
  if (team_.member() > 0) return;
  more.emplace_back("checksums", checksums_text(checksums_));
  try {
    append_attributes(path_, more);
  } catch (const hdf5::Error& error) {
    throw std::runtime_error(fmt::format("cannot write {}: {}", path_.string(), error.what()));
  }
  support::PosixFile file(path_, support::PosixFile::Mode::update);
  file.sync();
  file.close();
}

std::uint64_t ResultDraft::offset(std::string_view dataset, Count first, std::size_t size) const {
  const auto found = places_.find(dataset);
  if (found == places_.end()) throw std::logic_error(fmt::format("no dataset {}", dataset));
  return found->second.offset + static_cast<std::uint64_t>(first) * size;
}

}  // namespace mfsweep::store
