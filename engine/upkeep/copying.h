#pragma once

#include <memory>
#include <optional>

#include "engine/run_unit.h"
#include "engine/upkeep/walks.h"

// Carries a schema and its data to another store, of any kind, in pieces of bounded size. Db-keys,
// set order and counters stay as they are. Object ids do not: the other store gives out its own.
namespace vsamt::engine {

class CopyReader {
 public:
  // The transaction must last as long as this does.
  CopyReader(DatabaseRunUnit& run_unit, const std::string& schema);

  // Nothing after the last piece.
  [[nodiscard]] std::optional<Buffer> next();

 private:
  [[nodiscard]] Buffer counters() const;
  [[nodiscard]] Buffer rows();
  [[nodiscard]] Buffer entries();

  std::shared_ptr<const Network> network_;
  int opening_pieces_ = 0;
  std::size_t record_ = 0;
  Serial serial_{};
  std::size_t set_ = 0;
  std::optional<EntryWalk> walk_;
};

// Takes a CopyReader's pieces, in their order. It needs Access::define, and no such schema yet.
void write_copy(DatabaseRunUnit& run_unit, const std::string& schema, Bytes piece);

}  // namespace vsamt::engine
