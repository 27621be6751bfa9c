#pragma once

#include <functional>
#include <string>

#include "base/source/diagnostics.h"
#include "cli/support/command.h"
#include "schema/cobol/scanner.h"

namespace vsamt::cli {

// What the commands that translate COBOL source share.
class Translation {
 public:
  using Translator =
      std::function<std::string(const Source&, schema::cobol::SourceFormat, Diagnostics&)>;

  void declare(Command& command);

  [[nodiscard]] const std::string& database() const { return database_; }

  // Writes nothing if there is an error. Returns the exit code. Throws Error.
  [[nodiscard]] int run(const Translator& translator) const;

 private:
  std::string database_;
  std::string source_;
  std::string output_ = "-";
  bool fixed_ = false;
  bool free_ = false;
};

}  // namespace vsamt::cli
