#include "runtime/database_files.h"

#include <filesystem>

#include "base/error.h"

namespace vsamt::runtime {

void refuse_database_file(const Settings& settings, const std::string& path) {
  if (path.empty() || path == "-") return;
  std::error_code ignored;
  const std::string file =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
  const std::string database = std::filesystem::weakly_canonical(settings.database, ignored);
  for (const char* suffix : {"", "-wal", "-shm", "-journal", "-lock", "-cv"}) {
    if ((!file.empty() && file == database + suffix) ||
        std::filesystem::equivalent(path, database + suffix, ignored)) {
      throw BadInput(path + ": this is the database itself; name another file");
    }
  }
}

}  // namespace vsamt::runtime
