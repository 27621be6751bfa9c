#pragma once

#include <map>
#include <string>

#include "cics/queues/shared_resources.h"
#include "frontend/cics/file.h"

namespace vsamt::frontend::cics {

// One database as a region's tasks use it, one after another.
class RegionDatabase {
 public:
  RegionDatabase(RunUnit::Connector connector, const Beside& beside, RunOptions options);

  [[nodiscard]] RunUnit& run_unit() { return run_unit_; }
  [[nodiscard]] Enqueues& enqueues() { return enqueues_; }
  [[nodiscard]] Queues& queues() { return queues_; }

  // `subschema` is the TNT's choice, if any. Throws Error.
  [[nodiscard]] File& file(std::string_view name, const FileDefinition& definition,
                           const std::string& subschema);

  // Each ends holds, browses and ENQs, and lets others write. Both throw Error; a commit that
  // fails has rolled back.
  void commit();
  void rollback();

  // A file or a queue has failed, perhaps because the server went, so the next task connects anew.
  bool suspect = false;

 private:
  [[nodiscard]] bool shares_schema(const std::string& data_set, const std::string& subschema);
  void end_unit_of_work(bool committed);

  RunUnit run_unit_;
  Enqueues enqueues_;
  Queues queues_;
  std::map<std::string, ByName<File>> files_;  // By subschema.
};

}  // namespace vsamt::frontend::cics
