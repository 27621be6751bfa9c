#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "cics/task/task.h"
#include "runtime/settings.h"

namespace vsamt::runtime {

// Runs a region's tasks one after another, each as a run unit on the database that the TNT picks.
class Dispatcher {
 public:
  // Reads the TNT. The region must outlive it. Throws Error.
  Dispatcher(const frontend::cics::Region& region, Settings settings, frontend::RunOptions options);
  ~Dispatcher();

  // The task has been committed unless the result has an abend. `before_commit` is called once
  // its programs have ended. Throws Error if it cannot start.
  [[nodiscard]] frontend::cics::TaskResult run(const frontend::cics::TaskRequest& request,
                                               const std::function<void()>& before_commit);

  // Its tasks have lost enough memory that a new process should run the rest.
  [[nodiscard]] bool needs_restart() const { return programs_.times_left() >= 1000; }

 private:
  [[nodiscard]] std::string database_of(const dictionary::TntTransaction& route) const;
  [[nodiscard]] frontend::cics::RegionDatabase& connection_to(const std::string& database);

  const frontend::cics::Region& region_;
  Settings settings_;
  frontend::RunOptions options_;
  frontend::cics::Programs programs_;
  std::map<std::string, dictionary::TntTransaction> routes_;
  std::map<std::string, frontend::cics::RegionDatabase> connections_;
};

}  // namespace vsamt::runtime
