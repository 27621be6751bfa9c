#pragma once

#include "store/sqlite/connection.h"

namespace vsamt::store::sqlite {

// SQLite parses every view and trigger when it opens a file, which takes longer than a small job
// does once the catalog is large. A job needs neither, so this has SQLite pass them over.
class LazySchema {
 public:
  explicit LazySchema(SqliteConnection& connection) : connection_(connection) {}

  // On a new connection, before any statement that needs the schema.
  void load_tables();

  // Before anything that defines, drops, queries or checks an object. It closes all cursors.
  void complete();

 private:
  SqliteConnection& connection_;
  bool is_partial_ = false;
};

}  // namespace vsamt::store::sqlite
