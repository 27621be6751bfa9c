#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"
#include "base/source/source.h"

// The lines of a parameter file, such as SYSESVS or SYSIDMS.
namespace vsamt::frontend {

struct Line {
  std::string where;
  std::string text;

  [[nodiscard]] Error error(const std::string& cause) const {
    return BadInput(where + ": " + cause);
  }
};
using Lines = std::vector<Line>;

// Those that are not blank, without their sequence numbers. Throws Error.
[[nodiscard]] Lines lines_of(const Source& source);

// Takes the next word off `text`. It is empty at the end.
std::string_view take_word(std::string_view& text, std::string_view separators = " ");

}  // namespace vsamt::frontend
