#include "store/sqlite/migration.h"

#include "store/sqlite/row_scan.h"
#include "store/sqlite/view_checksums.h"

namespace vsamt::store::sqlite {
namespace {

// About a millisecond's work when the file is in memory.
constexpr std::uint64_t bytes_converted_per_commit = 2 << 20;

}  // namespace

void Migration::begin_write() {
  if (!tables_verified_) verify_table_definitions(connection_);
  tables_verified_ = true;
  if (format_.has_checksums()) return;
  schema_.complete();
  create_format(connection_);
  format_.forget();
  dictionary_.add_checksums();
  add_view_checksums(connection_, dictionary_.checksums());
  checksums_.set_first_unconverted({});
}

void Migration::before_commit() {
  convert_rows(connection_, checksums_, bytes_converted_per_commit);
}

}  // namespace vsamt::store::sqlite
