#include "solve/system/symmetric_basis.hpp"

#include <numeric>

#include "geometry/placement/exact_geometry.hpp"
#include "numeric/arithmetic/parallel.hpp"
#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernels.hpp"
#include "solve/branch_count.hpp"
#include "solve/system/elimination.hpp"

namespace mfsweep::solve {

template <Scalar T>
SymmetricBasis<T>::SymmetricBasis(geometry::Symmetry symmetry, Index count)
    : symmetry_(symmetry), count_(count) {
  list_blocks();
  const Index sector = count / symmetry.rotations;
  const auto add_kind = [&](int number, Index first, Index end) {
    OrbitKind kind = make_kind(number);
    kind.first_orbit = std::ssize(orbits_);
    append_scattered(orbits_, first, end);
    kind.orbit_count = std::ssize(orbits_) - kind.first_orbit;
    for (Index b = 0; b < block_count(); ++b) {
      kind.first_in_block.push_back(blocks_[b].size);
      blocks_[b].size += kind.orbit_count * kind.slots_in_block[b];
    }
    kinds_.push_back(std::move(kind));
  };
  if (!symmetry.mirror) {
    add_kind(0, 0, sector);
    return;
  }
  add_kind(0, 1, (sector + 1) / 2);
  add_kind(1, 0, 1);
  if (sector % 2 == 0) add_kind(2, sector / 2, sector / 2 + 1);
}

template <Scalar T>
SymmetricBasis<T>::SymmetricBasis(std::vector<Index> order)
    : SymmetricBasis(geometry::Symmetry{}, std::ssize(order)) {
  orbits_ = std::move(order);
}

template <Scalar T>
void SymmetricBasis<T>::list_blocks() {
  for (int harmonic = 0; 2 * harmonic <= symmetry_.rotations; ++harmonic) {
    if (harmonic != 0 && 2 * harmonic != symmetry_.rotations) {
      blocks_.push_back({.dimension = 2, .copies = symmetry_.mirror ? 2 : 1, .harmonic = harmonic});
      continue;
    }
    blocks_.push_back({.harmonic = harmonic});
    if (symmetry_.mirror) blocks_.push_back({.harmonic = harmonic, .mirror_sign = -1});
  }
}

template <Scalar T>
auto SymmetricBasis<T>::make_kind(int kind) const -> OrbitKind {
  const int rotations = symmetry_.rotations;
  const Index members = kind == 0 && symmetry_.mirror ? 2 * rotations : rotations;
  std::vector<geometry::BigPoint>
      half_turns;  // ρ(h) v is e^{2πi harmonic j / rotations} times v or conj v
  for (int j = 0; j < 2 * rotations; ++j)
    half_turns.push_back(geometry::BigPoint::from_turns(j, 2 * rotations));

  const Big shorter = sqrt(Big(static_cast<double>(members)) / group_order());
  OrbitKind result;
  result.vectors = Matrix<Real>(members, 2 * members);
  Index outputs = 0;
  for (Index b = 0; b < block_count(); ++b) {
    const Block& block = blocks_[b];
    std::vector<geometry::BigPoint> directions{{1, 0}};
    if (block.dimension == 2 && kind == 0) directions.emplace_back(0, 1);
    if (block.dimension == 2 && kind == 2) directions = {half_turns[block.harmonic]};
    const int own_mirror = block.mirror_sign * (kind == 2 && block.harmonic != 0 ? -1 : 1);
    if (block.dimension == 1 && kind != 0 && own_mirror < 0) directions.clear();

    const Big factor = sqrt(Big(block.dimension) / static_cast<double>(members));
    for (Index number = 0; number < std::ssize(directions); ++number) {
      const geometry::BigPoint& v = directions[number];
      result.slots.push_back(
          {b, number, outputs, {convert<Real>(v.x * shorter), convert<Real>(v.y * shorter)}});
      for (Index h = 0; h < members; ++h) {
        const geometry::BigPoint image =
            half_turns[2 * block.harmonic * h % (2 * rotations)] * factor *
            (h < rotations ? v : v.conjugate() * Big(block.mirror_sign));
        result.vectors(h, outputs) = convert<Real>(image.x);
        if (block.dimension == 2) result.vectors(h, outputs + 1) = convert<Real>(image.y);
      }
      outputs += block.dimension;
    }
    result.slots_in_block.push_back(std::ssize(directions));
  }
  result.vectors = Matrix<Real>(result.vectors.view().col_range(0, outputs));
  return result;
}

template <Scalar T>
Index SymmetricBasis<T>::point(Index orbit, Index member) const {
  const Index sector = count_ / symmetry_.rotations;
  if (member < symmetry_.rotations) return member * sector + orbits_[orbit];
  const Index mirrored = (member - symmetry_.rotations) * sector - orbits_[orbit];
  return mirrored < 0 ? mirrored + count_ : mirrored;
}

template <Scalar T>
Index SymmetricBasis<T>::coordinate(const OrbitKind& kind, const Slot& slot, Index orbit) {
  return kind.first_in_block[slot.block] +
         (orbit - kind.first_orbit) * kind.slots_in_block[slot.block] + slot.number;
}

// `split` and `merge` stack a kind's orbits, so that one product serves them all.

template <Scalar T>
Blocks<T> SymmetricBasis<T>::split(View<const T> x) const {
  const Index v = x.rows;
  Blocks<T> parts;
  for (const Block& block : blocks_)
    parts.push_back(Matrix<T>::unfilled(block.copies * v, block.size));
  for (const OrbitKind& kind : kinds_) {
    auto values = Matrix<T>::unfilled(kind.orbit_count * v, kind.vectors.rows());
    for (Index h = 0; h < values.cols(); ++h) {
      for (Index o = 0; o < kind.orbit_count; ++o) {
        std::copy_n(&x(0, point(kind.first_orbit + o, h)), v, &values(o * v, h));
      }
    }
    if (!is_trivial()) values = product<T>(values.view(), kind.vectors.view());
    for (const Slot& slot : kind.slots) {
      for (Index i = 0; i < copies(slot.block); ++i) {
        for (Index o = 0; o < kind.orbit_count; ++o) {
          std::copy_n(&values(o * v, slot.output + i), v,
                      &parts[slot.block](i * v, coordinate(kind, slot, kind.first_orbit + o)));
        }
      }
    }
  }
  return parts;
}

template <Scalar T>
Matrix<T> SymmetricBasis<T>::merge(const Blocks<T>& parts) const {
  const Index v = parts.front().rows();
  auto x = Matrix<T>::unfilled(v, count_);
  for (const OrbitKind& kind : kinds_) {
    Matrix<T> values(kind.orbit_count * v, kind.vectors.cols());
    for (const Slot& slot : kind.slots) {
      for (Index i = 0; i < copies(slot.block); ++i) {
        for (Index o = 0; o < kind.orbit_count; ++o) {
          std::copy_n(&parts[slot.block](i * v, coordinate(kind, slot, kind.first_orbit + o)), v,
                      &values(o * v, slot.output + i));
        }
      }
    }
    if (!is_trivial()) values = product<T>(values.view(), kind.vectors.view().transposed());
    for (Index h = 0; h < values.cols(); ++h) {
      for (Index o = 0; o < kind.orbit_count; ++o) {
        std::copy_n(&values(o * v, h), v, &x(0, point(kind.first_orbit + o, h)));
      }
    }
  }
  return x;
}

// A commutes with the symmetry, so the entry between slots r and c is v_r · (A e_c)(p_r) over r's
// normalizing factor.
template <Scalar T>
void SymmetricBasis<T>::write_column(Index block, View<const T> images, View<T> column) const {
  for (const OrbitKind& kind : kinds_) {
    for (const Slot& slot : kind.slots) {
      if (slot.block != block || kind.orbit_count == 0) continue;
      const View<T> entries{&column(coordinate(kind, slot, kind.first_orbit), 0), kind.orbit_count,
                            1, kind.slots_in_block[block], 0};
      if (&kind == &kinds_.front()) {  // v is an axis
        copy(images.block(0, slot.number, kind.orbit_count, 1), entries);
        continue;
      }
      T entry = images(kind.first_orbit, 0) * slot.dual[0];
      if (images.cols == 2) entry += images(kind.first_orbit, 1) * slot.dual[1];
      entries(0, 0) = entry;
    }
  }
}

template <Scalar T>
void SymmetricBasis<T>::scale_orbits(Blocks<T>& parts, std::span<const double> weights) const {
  for (const OrbitKind& kind : kinds_) {
    for (const Slot& slot : kind.slots) {
      for (Index o = kind.first_orbit; o < kind.first_orbit + kind.orbit_count; ++o) {
        const View<T> column = parts[slot.block].view().col_range(coordinate(kind, slot, o), 1);
        for (Index i = 0; i < column.rows; ++i) column(i, 0) *= Real(weights[o]);
      }
    }
  }
}

template <Scalar T>
Blocks<T> SymmetricBasis<T>::assemble(const SymmetricBasis& columns,
                                      const FillColumns& fill) const {
  const Index rows = std::ssize(orbits_);
  Blocks<T> blocks;
  for (Index b = 0; b < block_count(); ++b) {
    blocks.push_back(Matrix<T>::unfilled(block_size(b), columns.block_size(b)));
  }
  if (!counted<"blocks: the shape has a symmetry">(!is_trivial())) {
    fill(blocks[0].view(), columns.orbits_);
    return blocks;
  }
  counted<"blocks: the symmetry has a mirror">(symmetry_.mirror);
  counted<"blocks: a representation of dimension 2">(symmetry_.rotations > 2);
  counted<"blocks: sources on the second mirror">(columns.kinds_.size() == 3);
  for (const OrbitKind& kind : columns.kinds_) {
    const Index members = kind.vectors.rows();
    Matrix<Real> weights = kind.vectors.clone();
    for (const Slot& slot : kind.slots) {
      const int dimension = blocks_[slot.block].dimension;
      const Real scale = sqrt(Real(group_order() / dimension));
      for (Index i = 0; i < dimension; ++i) {
        for (Index h = 0; h < members; ++h) weights(h, slot.output + i) *= scale;
      }
    }
    const double operations = 30.0 * sizeof(T) / 8 * rows * members * kind.orbit_count;
    numeric::parallel_parts(kind.orbit_count, 1, operations, [&](Index first, Index count) {
      std::vector<Index> orbit(members);
      Matrix<T> terms(rows, members);
      for (Index o = kind.first_orbit + first; o < kind.first_orbit + first + count; ++o) {
        for (Index h = 0; h < members; ++h) orbit[h] = columns.point(o, h);
        fill(terms.view(), orbit);
        const Matrix<T> images = product<T>(terms.view(), weights.view());
        for (const Slot& slot : kind.slots) {
          write_column(slot.block,
                       images.view().col_range(slot.output, blocks_[slot.block].dimension),
                       blocks[slot.block].view().col_range(coordinate(kind, slot, o), 1));
        }
      }
    });
  }
  return blocks;
}

#define MFSWEEP_BASIS(T) template class SymmetricBasis<T>;
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_BASIS)

}  // namespace mfsweep::solve
