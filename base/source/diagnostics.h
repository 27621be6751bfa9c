#pragma once

#include <string>
#include <vector>

#include "base/error.h"
#include "base/source/source.h"

namespace vsamt {

enum class Severity { note, warning, error };

[[nodiscard]] const char* name_of(Severity severity);

struct Diagnostic {
  Severity severity = Severity::error;
  std::string file;
  Place place;
  std::string message;
  std::string remedy;
  std::string source_line;
};

// "FILE:LINE:COLUMN: error: MESSAGE", the source line, a caret and the remedy.
[[nodiscard]] std::string render(const Diagnostic& diagnostic);

// What one run of a compiler has to say.
class Diagnostics {
 public:
  void add(Severity severity, const Source& source, Place place, std::string message,
           std::string remedy = {});
  void error(const Source& source, Place place, std::string message, std::string remedy = {});
  void warning(const Source& source, Place place, std::string message, std::string remedy = {});

  [[nodiscard]] const std::vector<Diagnostic>& all() const { return all_; }
  [[nodiscard]] bool failed() const { return code_ >= code_error; }
  [[nodiscard]] ConditionCode code() const { return code_; }

  [[nodiscard]] std::size_t error_count() const { return errors_; }

  // No more are kept, so a compiler may as well stop.
  [[nodiscard]] bool full() const;

  // Every diagnostic, rendered.
  [[nodiscard]] std::string text() const;

 private:
  std::vector<Diagnostic> all_;
  ConditionCode code_ = code_ok;
  std::size_t errors_ = 0;
};

}  // namespace vsamt
