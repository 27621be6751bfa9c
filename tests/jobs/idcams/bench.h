#pragma once

#include <string>
#include <vector>

#include "jobs/settings.h"
#include "tests/support/check.h"
#include "tests/support/workspace.h"

namespace vsamt::test {

using Dds = std::vector<std::string>;

// A folder with a database and data sets, in which utilities run.
class UtilityBench : public Workspace {
 public:
  UtilityBench();

  // Through the command line. A DD is NAME=SPEC.
  Outcome idcams(std::string_view deck, const Dds& dds = {}) const;

  // The same for a deck that must end with code 0. Returns its listing.
  std::string must(std::string_view deck, const Dds& dds = {}) const;

  // Defines a cluster, and loads these lines.
  void load(const std::string& name, std::string_view operands, std::string_view lines) const;

  // The records of a data set, with a blank after each. `range` is more operands of REPRO.
  [[nodiscard]] std::string records(const std::string& name, std::string_view range = {}) const;

  // The entries that LISTCAT gives with these operands, with a blank after each.
  [[nodiscard]] std::string entries(std::string_view operands = {}) const;

  // In this process. In a DD, @ stands for the folder. `out` is what went to `print_dd`.
  Outcome utility(std::string_view name, const std::string& print_dd, const Dds& dds) const;

  jobs::JobSettings settings;
};

}  // namespace vsamt::test
