#include "store/sqlite/page_rows.h"

namespace vsamt::store::sqlite {
namespace {

std::uint64_t number_in_index(PageId id) { return raw(id) & highest_page_number; }
Bytes whole_page(const PageBytes& bytes) { return {bytes.data(), page_size}; }

}  // namespace

PageRows::PageRows(SqliteConnection& connection, RowChecksums& checksums)
    : connection_(connection),
      checksums_(checksums),
      reader_(connection, "vsamt_pages", "data", BlobCursor::Mode::read),
      writer_(connection, "vsamt_pages"),
      insert_(connection, "INSERT OR FAIL INTO vsamt_pages VALUES(?,?)"),
      erase_(connection, "DELETE FROM vsamt_pages WHERE id BETWEEN ? AND ?"),
      highest_(connection,
               "SELECT id FROM vsamt_pages WHERE id BETWEEN ? AND ? ORDER BY id DESC LIMIT 1") {}

ChecksumArray PageRows::checksums_of(PageId id) const {
  return {checksums_, ChecksumArray::Kind::index,
          ObjectId{static_cast<std::uint32_t>(raw(id) >> page_number_bits)}};
}

bool PageRows::load(PageId id, PageBytes& bytes) {
  const bool found = reader_.seek(raw(id));
  if (found) {
    if (reader_.size() != page_size) report_damage(id);
    reader_.read(bytes.data(), page_size);
  }
  checksums_of(id).confirm(number_in_index(id),
                           found ? checksum_of(whole_page(bytes)) : no_checksum);
  return found;
}

void PageRows::insert(PageId id, const PageBytes& bytes) {
  checksums_of(id).add(number_in_index(id), checksum_of(whole_page(bytes)));
  insert_.run(raw(id), whole_page(bytes));
}

void PageRows::update(PageId id, const PageBytes& bytes) {
  if (!writer_.write(raw(id), whole_page(bytes))) report_damage(id);
  checksums_of(id).set(number_in_index(id), checksum_of(whole_page(bytes)));
}

void PageRows::erase(PageId first, PageId last) {
  writer_.forget_row();
  erase_.run(raw(first), raw(last));
  if (first == last) {
    checksums_of(first).set(number_in_index(first), no_checksum);
  } else {
    checksums_of(first).clear();
  }
}

// Too low an answer would have a new page take the number of a live one.
std::optional<PageId> PageRows::highest(PageId first, PageId last) {
  std::optional<PageId> found;
  if (highest_.run(raw(first), raw(last))) found = PageId{highest_.take_number()};
  ChecksumArray checksums = checksums_of(first);
  if (found) checksums.confirm_present(number_in_index(*found));
  checksums.confirm_absent(found ? number_in_index(*found) + 1 : number_in_index(first),
                           number_in_index(last) + 1);
  return found;
}

void PageRows::report_damage(PageId id) {
  connection_.report_damage("index page " + std::to_string(raw(id)));
}

}  // namespace vsamt::store::sqlite
