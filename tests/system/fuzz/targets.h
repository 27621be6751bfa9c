#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"

// One fuzz target for each parser. A target only reads: it runs nothing, opens no database, and
// writes no file outside a temporary folder of its own.
namespace vsamt::test::fuzz {

// A parser accepted the input, but what it made of it is wrong.
class BrokenRule : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

struct Target {
  std::string_view name;

  // The parser's messages if it refuses the input, else nothing. May throw Error for a refusal too.
  std::string (*parse)(Bytes input);
  std::vector<Buffer> (*seeds)();
  bool is_text = true;

  // Why the input is refused; empty if it is accepted. Any exception is a fault in the parser.
  [[nodiscard]] std::string refusal(Bytes input) const;
};

[[nodiscard]] std::span<const Target> targets();

// Throws Error if there is none.
[[nodiscard]] const Target& target_named(std::string_view name);

}  // namespace vsamt::test::fuzz
