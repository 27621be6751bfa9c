#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/network.h"

namespace vsamt::engine {

// Current of run unit, of a record type or of an area. Once erased it is only a place to go on
// from.
struct Current {
  DbKey key = DbKey::null;
  bool erased = false;

  [[nodiscard]] bool is_live() const { return key != DbKey::null && !erased; }
};

// Where a run unit stands in a set.
struct SetCurrency {
  enum class Kind { none, owner, member, gap, gap_after };

  Kind kind = Kind::none;
  DbKey record = DbKey::null;  // The owner (null for SYSTEM) or the member.
  Buffer entry;                // A member's entry, or the key that a gap lies before or after.

  [[nodiscard]] bool is_gap() const { return kind >= Kind::gap; }
};

// One subschema's currencies. A member's entry is worked out only when a verb needs it, so that
// reaching a record costs a few stores however many sets it is in.
class Currency {
 public:
  explicit Currency(const Network& network);

  [[nodiscard]] const Current& of_run_unit() const { return run_unit_; }
  [[nodiscard]] const Current& of(const RecordType& type) const { return records_[type.ordinal]; }
  [[nodiscard]] const Current& of(const AreaType& area) const { return areas_[area.ordinal]; }

  // With the entry filled in, also for an owner, where it is the occurrence's prefix.
  [[nodiscard]] SetCurrency of(const SetType& set) const;

  [[nodiscard]] bool is_current(DbKey key) const;

  // The record becomes current of run unit, its type, its area, and each set that it owns or is
  // connected to.
  void reach(const RecordType& type, DbKey key);

  // The same but for the sets.
  void reach_outside_sets(const RecordType& type, DbKey key);

  void place_at_owner(const SetType& set, DbKey owner);
  void place_at_member(const SetType& set, DbKey member);
  void place_at_gap(const SetType& set, Bytes entry,
                    SetCurrency::Kind side = SetCurrency::Kind::gap);

  // A member's entry has gone from the set, or a record from the database.
  void note_removal(const SetType& set, DbKey member, Bytes entry);
  void note_erasure(const RecordType& type, DbKey key);

  void clear();

  // A file that is emptied uses its db-keys again, so a current record would silently become
  // another. This clears all currency if the type has been emptied since the last call for it, and
  // returns its count of resets. Call it before a record of the type may become current. It may
  // throw store::Retry.
  std::uint64_t watch_resets(const RecordType& type) {
    const std::uint64_t resets = type.resets->value();
    if (resets_seen_[type.ordinal] != resets) note_resets(type, resets);
    return resets;
  }

  // The same for every type that has been watched, before currency is used.
  void check_resets();

 private:
  void note_resets(const RecordType& type, std::uint64_t resets);

  const Network& network_;
  Current run_unit_;
  std::vector<Current> records_;
  std::vector<Current> areas_;
  std::vector<SetCurrency> sets_;
  std::vector<std::optional<std::uint64_t>> resets_seen_;
  std::vector<const RecordType*> watched_;
};

}  // namespace vsamt::engine
