#include "schema/value/decimal.h"

#include <algorithm>

#include "base/text.h"
#include "schema/record/picture.h"

namespace vsamt::schema {
namespace {

constexpr Int128 room_for_a_digit = power_of_ten(most_digits - 1);

// The text of a number whose magnitude is `high` times 2^128, plus `low`.
std::string format(bool negative, std::uint64_t high, Uint128 low, int scale) {
  std::uint64_t words[] = {high, static_cast<std::uint64_t>(low >> 64),
                           static_cast<std::uint64_t>(low)};
  std::string text;  // Backwards.
  if (scale < 0 && (high != 0 || low != 0)) text.assign(-scale, '0');
  while (words[0] != 0 || words[1] != 0) {
    Uint128 rest = 0;
    for (std::uint64_t& word : words) {
      rest = rest << 64 | word;
      word = static_cast<std::uint64_t>(rest / 10);
      rest %= 10;
    }
    text += static_cast<char>('0' + rest);
  }
  for (; words[2] != 0; words[2] /= 10) text += static_cast<char>('0' + words[2] % 10);

  const std::size_t places = std::max(scale, 0);
  text.resize(std::max(text.size(), places + 1), '0');
  if (places != 0) text.insert(places, 1, '.');
  if (negative) text += '-';
  std::reverse(text.begin(), text.end());
  return text;
}

}  // namespace

std::optional<Decimal> Decimal::parse(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  if (text.empty() || text == ".") return std::nullopt;
  Decimal value;
  bool fraction = false;
  for (const char c : text) {
    if (c == '.' && !fraction) {
      fraction = true;
      continue;
    }
    if (!is_digit(c) || value.units >= room_for_a_digit) return std::nullopt;
    value.units = value.units * 10 + (c - '0');
    value.scale += fraction ? 1 : 0;
  }
  if (negative) value.units = -value.units;
  return value;
}

std::string Decimal::text() const {
  const auto bits = static_cast<Uint128>(units);
  return format(units < 0, 0, units < 0 ? -bits : bits, scale);
}

std::optional<Decimal> Decimal::rescaled(int new_scale) const {
  Decimal value = *this;
  for (; value.scale < new_scale; ++value.scale) {
    if (value.units >= room_for_a_digit || value.units <= -room_for_a_digit) return std::nullopt;
    value.units *= 10;
  }
  for (; value.scale > new_scale; --value.scale) {
    if (value.units % 10 != 0) return std::nullopt;
    value.units /= 10;
  }
  return value;
}

int compare(const Decimal& left, const Decimal& right) {
  if (left.scale > right.scale) return -compare(right, left);
  const std::optional<Decimal> widened = left.rescaled(right.scale);
  if (!widened) return left.units < 0 ? -1 : 1;
  return widened->units < right.units ? -1 : widened->units > right.units ? 1 : 0;
}

std::string Total::text(int scale) const {
  const auto high = static_cast<std::uint64_t>(high_);
  if (high_ >= 0) return format(false, high, low_, scale);
  return format(true, ~high + (low_ == 0 ? 1 : 0), -low_, scale);
}

}  // namespace vsamt::schema
