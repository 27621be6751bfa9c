#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "cli/support/layout_options.h"
#include "migrate/inspect/survey.h"

namespace vsamt::cli {

// The options that describe a plain file, for inspect, migrate and unload.
class FileOptions {
 public:
  void declare(Command& command);
  void declare_sign(Command& command);

  // Reads the copybook and the rules. Throws Error.
  [[nodiscard]] migrate::SourceOptions read() const;

  [[nodiscard]] const LayoutOptions& layout() const { return layout_; }

 private:
  LayoutOptions layout_;
  migrate::SourceOptions options_;
  std::optional<std::uint64_t> lrecl_;
};

}  // namespace vsamt::cli
