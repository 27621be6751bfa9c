#pragma once

#include <optional>
#include <string>
#include <vector>

#include "frontend/cobol/status.h"
#include "shadow/changed_fields.h"
#include "shadow/event.h"
#include "shadow/tally.h"

namespace vsamt::shadow {

struct Difference {
  std::string verb;
  std::string key;  // Such as "key '100010'", "slot 3" or "record 12".
  frontend::cobol::Status in_file{};
  std::optional<frontend::cobol::Status> in_database;  // If the statuses were compared.
  std::optional<Known> known;
  std::string note;
  std::vector<ChangedField> fields;
};

// Where the lines of a report go.
struct ReportTarget {
  int fd = 2;
  bool json = false;

  [[nodiscard]] bool is_file() const { return fd != 2; }

  // False if it failed.
  bool write(std::string_view text) const;
};

// Counts each difference, and writes it out as it is found.
class Differences {
 public:
  Differences(RunTally& tally, ReportTarget target) : tally_(tally), target_(target) {}

  // `file` is null for a verb that has none.
  void add(FileTally* file, const Difference& finding);

 private:
  RunTally& tally_;
  ReportTarget target_;
  std::uint64_t listed_ = 0;
};

}  // namespace vsamt::shadow
