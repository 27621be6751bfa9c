#include "store/sqlite/blob_writer.h"

#include <sqlite3.h>

#include "store/sqlite/format.h"

namespace vsamt::store::sqlite {

BlobWriter::BlobWriter(SqliteConnection& connection, const std::string& table)
    : connection_(connection),
      table_(table),
      cursor_(connection, table, "data", BlobCursor::Mode::write),
      update_(connection, "UPDATE OR FAIL " + table + " SET data=?2 WHERE id=?1"),
      schema_version_(connection, "PRAGMA schema_version") {}

bool BlobWriter::can_write_in_place() {
  if (cursor_.is_open()) return true;
  schema_version_.run();
  const std::uint64_t version = schema_version_.take_number();
  if (schema_seen_ != version) has_index_ = has_users_index(connection_, table_);
  schema_seen_ = version;
  return !has_index_;
}

BlobCursor* BlobWriter::seek(std::uint64_t id) {
  row_.reset();
  if (!cursor_.seek(id)) return nullptr;
  row_ = id;
  return &cursor_;
}

bool BlobWriter::write(std::uint64_t id, Bytes data) {
  if (can_write_in_place()) {
    if ((row_ != id || !cursor_.is_open()) && !seek(id)) return false;
    if (cursor_.size() == data.size()) {
      cursor_.write(data);
      return true;
    }
  }
  row_.reset();
  update_.run(id, data);
  return sqlite3_changes(connection_.handle()) == 1;
}

}  // namespace vsamt::store::sqlite
