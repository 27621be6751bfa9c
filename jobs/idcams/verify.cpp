#include "jobs/idcams/catalog.h"
#include "jobs/idcams/range_reader.h"

namespace vsamt::jobs::idcams {

// A transaction leaves no end-of-file mark to mend, so opening the file is the whole check.
void execute(const Verify& command, Step& step, Report&) {
  const Allocation dd = allocation_of(step, command.file);
  if (dd.kind != Allocation::Kind::database) {
    throw Failure(code_cannot_run,
                  "IDC3300I cannot verify " + command.file.name() + ": it is not a VSAM data set");
  }
  const std::optional<NamedEntry> entry = find_entry(step, dd.data_set);
  if (entry && entry->type == EntryType::alternate_index) return;
  Opened<DdReader>().open(step, dd);
}

}  // namespace vsamt::jobs::idcams
