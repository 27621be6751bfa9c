#include "store/sqlite/sealed_file.h"

#include <unistd.h>

#include "base/error.h"
#include "store/sqlite/file_check.h"
#include "store/sqlite/format.h"

namespace vsamt::store::sqlite {

void seal(const std::string& path) {
  SqliteConnection connection(path);
  connection.open(false);
  connection.execute("PRAGMA synchronous=FULL;PRAGMA journal_mode=DELETE");
  store_checksum(connection);
  connection.close();
  if (!is_sealed(path)) throw Error(path + ": cannot finish the file", Error::Kind::storage);
}

bool is_sealed(const std::string& path) {
  if (access((path + "-wal").c_str(), F_OK) == 0) return false;
  try {
    SqliteConnection connection(path);
    connection.open(false);
    if (!has_format(connection)) return false;
    SqlStatement mode(connection, "PRAGMA journal_mode");
    return mode.run() && mode.bytes() == "delete";
  } catch (const Error&) {
    return false;
  }
}

}  // namespace vsamt::store::sqlite
