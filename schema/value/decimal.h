#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace vsamt::schema {

__extension__ using Int128 = __int128;
__extension__ using Uint128 = unsigned __int128;

// For an exponent from 0 to 38.
constexpr Int128 power_of_ten(int exponent) {
  Int128 power = 1;
  while (exponent-- > 0) power *= 10;
  return power;
}

// An exact number of up to 38 digits: `units` times ten to the minus `scale`.
struct Decimal {
  Int128 units = 0;
  int scale = 0;

  // "-12.50", "+.5" or "7"; nothing for other text, or for more than 38 digits.
  [[nodiscard]] static std::optional<Decimal> parse(std::string_view text);

  // With all its decimal places: "-12.50", "0.05", "3000".
  [[nodiscard]] std::string text() const;

  // The same value at another scale; nothing if a digit would be lost or it would not fit.
  [[nodiscard]] std::optional<Decimal> rescaled(int new_scale) const;
};

// Negative, zero or positive, by value.
[[nodiscard]] int compare(const Decimal& left, const Decimal& right);

// An exact sum of units of one scale. It is wide enough for 2^63 values of 38 digits.
class Total {
 public:
  void add(Int128 units) {
    const Uint128 before = low_;
    low_ += static_cast<Uint128>(units);
    high_ += (low_ < before ? 1 : 0) - (units < 0 ? 1 : 0);
  }

  void add(Total other) {
    low_ += other.low_;
    high_ += other.high_ + (low_ < other.low_ ? 1 : 0);
  }

  // Moves to the next scale. The result must have at most 57 digits.
  void multiply_by_ten() {
    const Total once = *this;
    for (int count = 1; count < 10; ++count) add(once);
  }

  // As Decimal::text.
  [[nodiscard]] std::string text(int scale) const;

  bool operator==(const Total&) const = default;

 private:
  Uint128 low_ = 0;
  std::int64_t high_ = 0;
};

}  // namespace vsamt::schema
