#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace vsamt::schema {

inline constexpr int most_digits = 38;

struct Picture {
  enum class Category : std::uint8_t {
    text,
    numeric,
    numeric_edited,
    other_edited,  // Edited text, external floating point, and numbers with inserted zeros.
    national,
    dbcs,
    boolean,
  };

  Category category = Category::text;
  std::string symbols;  // One for each character position: no S, V or P. CR and DB take two.

  // For the two numeric categories.
  bool is_signed = false;
  std::uint16_t digits = 0;
  std::int16_t scale = 0;
};

// Any case. Throws Error with the cause alone; the caller knows the place.
[[nodiscard]] Picture parse_picture(std::string_view text);

}  // namespace vsamt::schema
