#pragma once

#include "store/btree/page.h"
#include "store/sqlite/blob_writer.h"
#include "store/sqlite/row_checksums.h"

namespace vsamt::store::sqlite {

// Index pages as rows of one table, each with its checksum.
class PageRows final : public PageFile {
 public:
  PageRows(SqliteConnection& connection, RowChecksums& checksums);

  bool load(PageId id, PageBytes& bytes) override;
  void insert(PageId id, const PageBytes& bytes) override;
  void update(PageId id, const PageBytes& bytes) override;

  // One page, or a whole index.
  void erase(PageId first, PageId last) override;
  std::optional<PageId> highest(PageId first, PageId last) override;
  [[noreturn]] void report_damage(PageId id) override;

 private:
  [[nodiscard]] ChecksumArray checksums_of(PageId id) const;

  SqliteConnection& connection_;
  RowChecksums& checksums_;
  BlobCursor reader_;
  BlobWriter writer_;
  SqlStatement insert_;
  SqlStatement erase_;
  SqlStatement highest_;
};

}  // namespace vsamt::store::sqlite
