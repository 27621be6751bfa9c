#pragma once

#include <optional>
#include <string>
#include <vector>

#include "frontend/dml/work_area.h"

namespace vsamt::frontend::dml {

// What one statement of a script has to show.
struct VerbOutcome {
  std::size_t line = 0;
  std::string statement;
  std::optional<std::uint16_t> status;  // DISPLAY has none.
  std::string record;                   // The one that was reached.
  schema::ShortKey dbkey = schema::ShortKey::null;
  std::optional<bool> truth;  // IF
  std::vector<WorkValue> fields;
};

// Writes outcomes on standard output: as text, or as one JSON array.
class Transcript {
 public:
  explicit Transcript(bool json) : json_(json) {}

  void show(const VerbOutcome& outcome);
  void finish() const;

 private:
  bool json_;
  bool started_ = false;
};

}  // namespace vsamt::frontend::dml
