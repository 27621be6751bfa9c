#include "cics/task/connection.h"

#include "base/error.h"

namespace vsamt::frontend::cics {

RegionDatabase::RegionDatabase(RunUnit::Connector connector, const Beside& beside,
                               RunOptions options)
    : run_unit_(std::move(connector), std::move(options)),
      enqueues_(run_unit_, beside),
      queues_(run_unit_, beside) {}

// A data set of another schema keeps its own subschema, since the TNT's cannot show it.
bool RegionDatabase::shares_schema(const std::string& data_set, const std::string& subschema) {
  protocol::Channel& channel = run_unit_.channel();
  const auto entry = channel.find_data_set(data_set);
  const auto own = entry ? channel.find_subschema(entry->subschema) : std::nullopt;
  const auto chosen = channel.find_subschema(subschema);
  return !own || !chosen || own->schema == chosen->schema;
}

File& RegionDatabase::file(std::string_view name, const FileDefinition& definition,
                           const std::string& subschema) {
  ByName<File>& files = files_[subschema];
  if (const auto found = files.find(name); found != files.end()) return found->second;
  Dd dd = definition.dd;
  if (!subschema.empty() &&
      (dd.file.data_set.empty() || shares_schema(dd.file.data_set, subschema))) {
    dd.file.subschema = subschema;
  }
  return files.try_emplace(std::string(name), run_unit_, std::string(name), definition, dd)
      .first->second;
}

// Locks go only after the commit, or the next task could read what this one has replaced.
void RegionDatabase::commit() {
  try {
    run_unit_.finish();
  } catch (const Error&) {
    end_unit_of_work(false);
    throw;
  }
  end_unit_of_work(true);
}

void RegionDatabase::rollback() {
  run_unit_.abandon();
  end_unit_of_work(false);
}

void RegionDatabase::end_unit_of_work(bool committed) {
  for (auto& [subschema, files] : files_) {
    for (auto& [name, file] : files) file.end_unit_of_work();
  }
  enqueues_.end_unit_of_work(committed);
  queues_.end_unit_of_work(committed);
}

}  // namespace vsamt::frontend::cics
