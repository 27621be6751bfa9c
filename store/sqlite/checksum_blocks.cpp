#include "store/sqlite/checksum_blocks.h"

#include <algorithm>
#include <cstring>

#include "store/checksum_failure.h"

namespace vsamt::store::sqlite {
namespace {

// It covers the id too, so that a block found in another's place is caught.
Checksum crc_of_block(PageId id, Bytes checksums) {
  char id_bytes[sizeof id];
  store_big_endian(id_bytes, sizeof id, raw(id));
  return crc32c(checksums, crc32c({id_bytes, sizeof id}));
}

Bytes without_final_zeros(const PageBytes& bytes) {
  constexpr char zeros[sizeof(Checksum)] = {};
  std::size_t size = ChecksumBlocks::capacity * sizeof zeros;
  while (size > 0 && std::memcmp(&bytes[size - sizeof zeros], zeros, sizeof zeros) == 0) {
    size -= sizeof zeros;
  }
  return {bytes.data(), size};
}

}  // namespace

ChecksumBlocks::ChecksumBlocks(SqliteConnection& connection, FormatNumber& format)
    : connection_(connection),
      format_(format),
      load_(connection, "SELECT data FROM vsamt_row_checksums WHERE id=?"),
      store_(connection, "INSERT OR REPLACE INTO vsamt_row_checksums VALUES(?,?)"),
      erase_(connection, "DELETE FROM vsamt_row_checksums WHERE id BETWEEN ? AND ?"),
      highest_(connection,
               "SELECT id FROM vsamt_row_checksums WHERE id BETWEEN ? AND ? "
               "ORDER BY id DESC LIMIT 1") {}

bool ChecksumBlocks::load(PageId id, PageBytes& bytes) {
  std::size_t size = 0;
  if (format_.has_checksums() && load_.run(raw(id))) {
    const Bytes row = load_.bytes();
    size = row.size() - sizeof(Checksum);
    const bool sound = row.size() > sizeof(Checksum) && row.size() <= page_size &&
                       load_big_endian(row.substr(size)) == crc_of_block(id, row.substr(0, size));
    if (sound) row.copy(bytes.data(), size);
    load_.reset();
    if (!sound) report_damage(id);
  }
  std::fill(bytes.begin() + size, bytes.end(), '\0');
  return true;
}

void ChecksumBlocks::update(PageId id, const PageBytes& bytes) {
  row_ = without_final_zeros(bytes);
  if (row_.empty()) return erase(id, id);
  append_big_endian(row_, sizeof(Checksum), crc_of_block(id, row_));
  store_.run(raw(id), Bytes(row_));
}

void ChecksumBlocks::erase(PageId first, PageId last) { erase_.run(raw(first), raw(last)); }

std::optional<PageId> ChecksumBlocks::highest(PageId first, PageId last) {
  if (!format_.has_checksums() || !highest_.run(raw(first), raw(last))) return std::nullopt;
  return PageId{highest_.take_number()};
}

void ChecksumBlocks::report_damage(PageId /*id*/) {
  throw ChecksumFailure(connection_.path(), "a block of checksums is itself damaged");
}

}  // namespace vsamt::store::sqlite
