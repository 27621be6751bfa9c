#pragma once

#include "store/sqlite/dictionary_rows.h"
#include "store/sqlite/lazy_schema.h"
#include "store/sqlite/row_checksums.h"

namespace vsamt::store::sqlite {

// Takes a file from format 1 to format 2 inside its writers' own transactions, so that a kill
// leaves one format or the other. Work that grows with the catalog belongs in `begin_write`. Work
// that grows with the data belongs in `before_commit`, a little at a time.
class Migration {
 public:
  Migration(SqliteConnection& connection, LazySchema& schema, FormatNumber& format,
            DictionaryRows& dictionary, RowChecksums& checksums)
      : connection_(connection),
        schema_(schema),
        format_(format),
        dictionary_(dictionary),
        checksums_(checksums) {}

  // First in each writing transaction. From then on the file has format 2.
  void begin_write();

  // Last in each, when every cache has been flushed.
  void before_commit();

 private:
  SqliteConnection& connection_;
  LazySchema& schema_;
  FormatNumber& format_;
  DictionaryRows& dictionary_;
  RowChecksums& checksums_;
  bool tables_verified_ = false;
};

}  // namespace vsamt::store::sqlite
