#pragma once

#include <optional>
#include <string>

#include "store/sqlite/connection.h"

namespace vsamt::store::sqlite {

// Replaces the `data` of a table's rows, in place where it can. That passes indexes by, so SQLite
// refuses it on a table to which a user has added one.
class BlobWriter {
 public:
  BlobWriter(SqliteConnection& connection, const std::string& table);

  // False if there is no such row.
  [[nodiscard]] bool write(std::uint64_t id, Bytes data);

  // Once open, the cursor can be sent to a row to read it, which saves `write` its search.
  [[nodiscard]] bool is_open() const { return cursor_.is_open(); }
  [[nodiscard]] BlobCursor* seek(std::uint64_t id);

  // After any other change to the table.
  void forget_row() { row_.reset(); }

 private:
  [[nodiscard]] bool can_write_in_place();

  SqliteConnection& connection_;
  std::string table_;
  BlobCursor cursor_;
  SqlStatement update_;
  SqlStatement schema_version_;
  std::optional<std::uint64_t> row_;  // Where the cursor stands, if it is open.
  std::optional<std::uint64_t> schema_seen_;
  bool has_index_ = false;
};

}  // namespace vsamt::store::sqlite
