#pragma once

#include "store/btree/page.h"
#include "store/sqlite/checksum.h"
#include "store/sqlite/connection.h"
#include "store/sqlite/format.h"

namespace vsamt::store::sqlite {

// The rows of vsamt_row_checksums, as pages of checksums. Every page exists: one that is all zeros
// has no row, and the others are stored without the zeros at their end.
class ChecksumBlocks final : public PageFile {
 public:
  // The last four bytes of a full row are the block's own CRC.
  static constexpr std::size_t capacity = page_size / sizeof(Checksum) - 1;

  ChecksumBlocks(SqliteConnection& connection, FormatNumber& format);

  bool load(PageId id, PageBytes& bytes) override;
  void insert(PageId id, const PageBytes& bytes) override { update(id, bytes); }
  void update(PageId id, const PageBytes& bytes) override;
  void erase(PageId first, PageId last) override;

  // Of the pages that have a row.
  std::optional<PageId> highest(PageId first, PageId last) override;

  [[noreturn]] void report_damage(PageId id) override;

 private:
  SqliteConnection& connection_;
  FormatNumber& format_;
  SqlStatement load_;
  SqlStatement store_;
  SqlStatement erase_;
  SqlStatement highest_;
  Buffer row_;
};

}  // namespace vsamt::store::sqlite
