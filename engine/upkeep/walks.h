#pragma once

#include "engine/network.h"

namespace vsamt::engine {

// Calls `visit` with the serial of each record, in ascending order. It may write.
template <class Visit>
void for_each_record(const RecordType& type, const Visit& visit) {
  for (Serial serial{}; const auto next = type.table->first_after(serial);) visit(serial = *next);
}

// Goes through a set's index in order. It ends even if the index is damaged.
class EntryWalk {
 public:
  EntryWalk(const Network& network, const SetType& set) : network_(network), set_(set) {}

  [[nodiscard]] bool next() {
    const auto entry =
        set_.index->seek(started_ ? store::Seek::after : store::Seek::at_or_after, key_);
    if (!entry) return false;
    if (started_ && entry->key <= key_) network_.report_damage(set_);
    started_ = true;
    key_ = entry->key;
    target_ = DbKey{entry->target};
    return true;
  }

  [[nodiscard]] Bytes key() const { return key_; }
  [[nodiscard]] DbKey target() const { return target_; }

 private:
  const Network& network_;
  const SetType& set_;
  bool started_ = false;
  Buffer key_;
  DbKey target_{};
};

}  // namespace vsamt::engine
