#include "numeric/digits/residues.hpp"

#include <flint/ulong_extras.h>

#include <map>
#include <mutex>

namespace mfsweep::numeric {
namespace {

/// A sum of 256 products must stay under a quarter of M, which is over 2^(23 count − 1).
long width_of_moduli(Index count) { return (23 * count - 11) / 2; }

double& table_entry(std::vector<double>& table, Index rows, Index i, Index j) {
  return table[(j / strip_cols * rows + i) * strip_cols + j % strip_cols];
}

long nearest_residue(long x, long modulus) { return x > modulus / 2 ? x - modulus : x; }

std::vector<long> prime_moduli(Index count) {
  std::vector<long> moduli;
  for (long m = (1L << 23) - 9; std::ssize(moduli) < count; m -= 2) {
    if (n_is_prime(m) != 0) moduli.push_back(m);
  }
  return moduli;
}

/// Writes the leading digits of x, each within ±2^23.
void set_unit_row(ResidueSystem& system, Index i, const Big& x) {
  const LimbView number = limbs_of(x);
  long carry = 0;
  for (Index l = 0; l < system.sum_digits; ++l) {
    const std::uint64_t bits = number.bits_from(system.width - join_guard_bits + l * digit_bits);
    const long sum = static_cast<long>(bits % (1UL << digit_bits)) + carry;
    const long digit = nearest_residue(sum, 1L << digit_bits);
    carry = digit == sum ? 0 : 1;
    table_entry(system.units, system.count + 1, i, l) =
        static_cast<double>(number.negative ? -digit : digit);
  }
}

ResidueSystem make_residue_system(Index count) {
  ResidueSystem system;
  system.count = count;
  system.width = width_of_moduli(count);
  system.factor_digits = (system.width + digit_bits - 1) / digit_bits;
  system.sum_digits =
      round_up_to_strips((23 * count - system.width + join_guard_bits) / digit_bits + 1);
  system.powers.resize(system.factor_digits * round_up_to_strips(count));
  system.units.resize((count + 1) * system.sum_digits);

  const BigPrecision exact(23 * count);
  const std::vector<long> moduli = prime_moduli(count);
  Big all = 1.0;
  for (const long m : moduli) all *= static_cast<double>(m);
  set_unit_row(system, count, -all);
  for (Index i = 0; i < count; ++i) {
    const long m = moduli[i];
    const auto modulus = static_cast<double>(m);
    system.moduli.push_back(modulus);
    system.inverses.push_back(1 / modulus);
    for (long l = 0, power = 1; l < system.factor_digits; ++l, power = (power << digit_bits) % m) {
      table_entry(system.powers, system.factor_digits, l, i) =
          static_cast<double>(nearest_residue(power, m));
    }
    long others = 1;
    for (const long other : moduli) others = other == m ? others : others * other % m;
    const auto inverse =
        static_cast<double>(nearest_residue(static_cast<long>(n_invmod(others, m)), m));
    system.fractions.push_back(inverse / modulus);
    set_unit_row(system, i, all / modulus * inverse);
  }
  system.moduli.resize(round_up_to_strips(count));
  system.inverses.resize(round_up_to_strips(count));
  return system;
}

}  // namespace

Index moduli_for_width(long width) { return (2 * width + 11 + 22) / 23; }

const ResidueSystem& residue_system(Index count) {
  static std::mutex lock;
  static std::map<Index, ResidueSystem> systems;
  const std::scoped_lock held(lock);
  const auto known = systems.find(count);
  return known != systems.end() ? known->second : systems[count] = make_residue_system(count);
}

}  // namespace mfsweep::numeric
