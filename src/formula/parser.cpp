#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "formula/marked_text.hpp"
#include "formula/names.hpp"
#include "formula/steps.hpp"
#include "mfsweep/error.hpp"
#include "support/spelling.hpp"

namespace mfsweep::formula {
namespace {

constexpr std::size_t most_characters = 10'000;
constexpr int most_levels = 100;
constexpr long highest_order = 10'000;
constexpr long highest_exponent = 100'000;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

/// Python's: a sign binds less tightly than a power, and more tightly than a product.
int precedence(Operation operation) {
  if (operation == Operation::power) return 4;
  if (operation == Operation::negate) return 3;
  return operation == Operation::multiply || operation == Operation::divide ? 2 : 1;
}

/// Dijkstra's shunting-yard algorithm. It has no recursion, so no text can exhaust the stack.
class Parser {
 public:
  Parser(std::string_view text, Use use, bool has_wavenumber)
      : text_(text), use_(use), has_wavenumber_(has_wavenumber), levels_(1) {}

  std::vector<Step> read() && {
    if (const std::size_t count = character_count(text_); count > most_characters) {
      fail(most_characters, fmt::format("the formula has {} characters, and the limit is {}", count,
                                        most_characters));
    }
    if (skip_spaces(); at_end()) fail(0, "the formula is empty");
    do {
      read_operand();
      while (take(")")) close_bracket();
    } while (read_operator());
    if (levels_.size() > 1) fail(levels_.back().bracket, "this bracket is never closed");
    emit_waiting(0);
    return std::move(steps_);
  }

 private:
  /// The whole formula, or a bracket that is still open.
  struct Level {
    std::size_t bracket = 0;  ///< its place in the text
    std::string_view name{};  ///< that of the function that it belongs to, if any
    Step call{};
    std::size_t first_step = 0;
    bool needs_comma = false;
    std::vector<Operation> waiting{};  ///< operators whose right operand is not yet complete
  };

  [[noreturn]] void fail(std::size_t position, std::string_view cause) const {
    throw InputError(fmt::format("{}\n{}", cause, marked_text(text_, position)));
  }

  [[nodiscard]] bool at_end() const { return at_ == text_.size(); }
  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
  }
  [[nodiscard]] bool at_number() const {
    return is_digit(peek()) || (peek() == '.' && is_digit(peek(1)));
  }
  void skip_spaces() {
    while (is_one_of(peek(), " \t\r\n")) ++at_;
  }
  bool take(std::string_view symbol) {
    skip_spaces();
    if (!text_.substr(at_).starts_with(symbol)) return false;
    at_ += symbol.size();
    return true;
  }
  std::string_view take_digits() {
    const std::size_t start = at_;
    while (is_digit(peek())) ++at_;
    return text_.substr(start, at_ - start);
  }
  /// A prefix such as "np." counts as part of the name, so that the advice can mention it.
  std::string_view take_name() {
    const std::size_t start = at_;
    while (is_letter(peek()) || is_digit(peek()) || (peek() == '.' && is_letter(peek(1)))) ++at_;
    return text_.substr(start, at_ - start);
  }

  /// Reads signs and opening brackets, up to and with a number, a constant or a variable.
  void read_operand() {
    while (true) {
      if (take("+")) continue;
      if (take("-")) {
        levels_.back().waiting.push_back(Operation::negate);
      } else if (take("(")) {
        open_bracket({});
      } else if (at_number()) {
        return read_number();
      } else if (is_letter(peek())) {
        if (read_name()) return;
      } else if (at_end()) {
        fail(at_, "the formula ends where a number or a name should follow");
      } else if (is_one_of(peek(), "*/^),")) {
        fail(at_, fmt::format("a number or a name is missing before \"{}\"", peek()));
      } else {
        fail(at_, character_advice(text_.substr(at_)));
      }
    }
  }

  void read_number() {
    std::string digits(take_digits());
    long exponent = 0;
    if (peek() == '.') {
      ++at_;
      const std::string_view fraction = take_digits();
      digits += fraction;
      exponent = -std::ssize(fraction);
    }
    const std::size_t sign_size = is_one_of(peek(1), "+-") ? 1 : 0;
    if (is_one_of(peek(), "eE") && is_digit(peek(1 + sign_size))) {
      const std::size_t start = at_;
      const bool is_negative = peek(1) == '-';
      at_ += 1 + sign_size;
      long size = 0;
      for (const char digit : take_digits()) {
        size = 10 * size + (digit - '0');
        if (size > highest_exponent) {
          fail(start,
               fmt::format("a number's exponent must be from -{0} to {0}", highest_exponent));
        }
      }
      exponent += is_negative ? -size : size;
    }
    // Without its final zeros, a whole number such as 2.000 is exact at any precision.
    for (; digits.size() > 1 && digits.back() == '0'; ++exponent) digits.pop_back();
    steps_.push_back({Operation::number, exponent, whole_number(digits)});
  }

  /// Returns false for a function, whose argument is still to come.
  bool read_name() {
    const std::size_t start = at_;
    const std::string_view name = take_name();
    const std::optional<Operation> operation = operation_named(name);
    if (!operation || !is_available(*operation, use_, has_wavenumber_)) {
      fail(start, name_advice(name, take("("), use_, has_wavenumber_));
    }
    if (operand_count(*operation) == 0) {
      steps_.push_back({*operation});
      return true;
    }
    Level level{.name = name,
                .call = {*operation},
                .needs_comma = is_bessel(*operation) || *operation == Operation::atan2};
    if (!take("(")) fail(at_, fmt::format("a bracket must follow here: {}", usage(level)));
    open_bracket(std::move(level));
    return false;
  }

  /// Returns false at the end of the text.
  bool read_operator() {
    if (at_end()) return false;
    if (take(",")) {
      end_first_argument();
    } else if (take("^") || take("**")) {
      levels_.back().waiting.push_back(Operation::power);  // a^b^c is a^(b^c)
    } else if (take("*")) {
      push_operator(Operation::multiply);
    } else if (take("/")) {
      push_operator(Operation::divide);
    } else if (take("+")) {
      push_operator(Operation::add);
    } else if (take("-")) {
      push_operator(Operation::subtract);
    } else {
      refuse_operator();
    }
    return true;
  }

  [[noreturn]] void refuse_operator() {
    const std::size_t start = at_;
    if (!at_number() && !is_letter(peek()) && peek() != '(') {
      fail(start, character_advice(text_.substr(start)));
    }
    if (take_name() == "j")
      fail(start, "the imaginary unit is i, and a product needs *: write 2*i");
    fail(start, "an operator is missing here; a product needs *, as in 2*x");
  }

  void push_operator(Operation operation) {
    emit_waiting(precedence(operation));
    levels_.back().waiting.push_back(operation);
  }

  void emit_waiting(int lowest_precedence) {
    std::vector<Operation>& waiting = levels_.back().waiting;
    for (; !waiting.empty() && precedence(waiting.back()) >= lowest_precedence;
         waiting.pop_back()) {
      steps_.push_back({waiting.back()});
    }
  }

  static std::string usage(const Level& level) {
    if (level.call.operation == Operation::atan2) return "atan2 takes two arguments, (y, x)";
    if (is_bessel(level.call.operation)) {
      return fmt::format("{0} takes an order and an argument, as in {0}(0, k*r)", level.name);
    }
    return fmt::format("{0} takes one argument, as in {0}(x)", level.name);
  }

  void open_bracket(Level level) {
    level.bracket = at_ - 1;
    level.first_step = steps_.size();
    if (std::ssize(levels_) > most_levels) {
      fail(level.bracket, fmt::format("brackets may be nested only {} levels deep", most_levels));
    }
    levels_.push_back(std::move(level));
  }

  void close_bracket() {
    if (levels_.size() == 1) fail(at_ - 1, "this bracket closes none that is open");
    const Level& level = levels_.back();
    if (level.needs_comma) fail(at_ - 1, usage(level));
    emit_waiting(0);
    if (!level.name.empty()) steps_.push_back(level.call);
    levels_.pop_back();
  }

  void end_first_argument() {
    Level& level = levels_.back();
    if (level.name.empty()) {
      fail(at_ - 1, "a comma only separates a function's arguments; a decimal number has a point");
    }
    if (!level.needs_comma) fail(at_ - 1, usage(level));
    level.needs_comma = false;
    emit_waiting(0);
    if (is_bessel(level.call.operation)) level.call.whole = take_order(level);
  }

  /// Works out a Bessel function's first argument, and removes its steps.
  long take_order(const Level& level) {
    const auto steps = std::span(steps_).subspan(level.first_step);
    const BigPrecision precision(128);
    const Value order = value_of(steps, {});
    const double rounded = std::round(to_double(order.value.re));
    if (std::ranges::any_of(steps, is_variable, &Step::operation) || !order.error.is_zero() ||
        order.value != Complex<Big>(rounded) || std::abs(rounded) > highest_order) {
      fail(level.bracket + 1,
           fmt::format("the order of {0} comes first, and must be a whole number from -{1} to {1}",
                       level.name, highest_order));
    }
    steps_.resize(level.first_step);
    return static_cast<long>(rounded);
  }

  std::string_view text_;
  Use use_;
  bool has_wavenumber_;
  std::size_t at_ = 0;
  std::vector<Level> levels_;
  std::vector<Step> steps_;
};

}  // namespace

std::vector<Step> parse(std::string_view text, Use use, bool has_wavenumber) {
  return Parser(text, use, has_wavenumber).read();
}

}  // namespace mfsweep::formula
