#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "base/source/diagnostics.h"
#include "dictionary/dictionary.h"

namespace vsamt::test {

// The compilers over a dictionary in memory, so that hundreds of cases need no commit.
class Bench : public dictionary::Dictionary {
 public:
  std::optional<Buffer> fetch(dictionary::Kind kind, std::string_view name) override;
  std::vector<std::string> names(dictionary::Kind kind) override;
  void apply(const dictionary::Definitions& definitions);

  // Each returns the messages, and stores the result unless there was an error.
  std::string ddl(std::string_view text);
  std::string fmt(std::string_view text);
  std::string tnt(std::string_view text);

  // Everything but the catalog, in its stored form.
  [[nodiscard]] std::string contents();

  // The same, after punching it all and compiling that into an empty dictionary.
  [[nodiscard]] std::string contents_after_round_trip();

  Diagnostics diagnostics;  // Of the latest compile.
  std::string listing;
  std::size_t fetches = 0;

 private:
  std::string conclude(const dictionary::Definitions& definitions);

  std::map<dictionary::Kind, std::map<std::string, Buffer, std::less<>>> entries_;
};

// A file in tests/fixtures.
[[nodiscard]] std::string fixture(std::string_view name);

// `text` with its first `from` replaced. Throws if it has none.
[[nodiscard]] std::string edited(std::string text, std::string_view from, std::string_view to);

// The same source as editors, mainframes and typists leave it, by the name of the variant.
[[nodiscard]] std::map<std::string, std::string> variants_of(const std::string& clean);

}  // namespace vsamt::test
