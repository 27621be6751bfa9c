#pragma once

#include <memory>

#include "frontend/cobol/cobol_file.h"

namespace vsamt::frontend::cobol {

// Runs several steps as one user of the run unit, so that nothing commits between them.
template <class Work>
void as_one_user(RunUnit& run_unit, Work work) {
  const auto guard = run_unit.lock();
  run_unit.add_user();
  try {
    work();
  } catch (...) {
    run_unit.remove_user();
    throw;
  }
  run_unit.remove_user();
}

struct OpenResult {
  std::unique_ptr<CobolFile> file;
  Status status = Status::ok;  // 00 or 05.
};

// OPEN and DELETE FILE of a database file. Both throw Error, and then have changed no record.
[[nodiscard]] OpenResult open_file(RunUnit& run_unit, cob_file& file, int mode,
                                   const FileAssignment& binding);
void delete_file(RunUnit& run_unit, const FileAssignment& binding);

}  // namespace vsamt::frontend::cobol
