#pragma once

#include "store/postgres/committed_index.h"

namespace vsamt::store::postgres {

// What the server has, apart from the write set.
class Committed final : public Objects {
 public:
  explicit Committed(ServerTransaction& transaction)
      : counters(transaction), recent(transaction), transaction_(transaction) {}

  Table& table(ObjectId id) override {
    return tables_.try_emplace(id, transaction_, counters, recent, id).first->second;
  }
  CommittedIndex& index(ObjectId id, std::size_t key_length) override {
    return indexes_.try_emplace({id, key_length}, transaction_, counters, recent, id, key_length)
        .first->second;
  }
  Counter& counter(ObjectId group, unsigned slot) override { return counters.counter(group, slot); }

  void forget_matches() {
    for (auto& [name, index] : indexes_) index.forget_matches();
  }

  Counters counters;
  RecentRows recent;

 private:
  ServerTransaction& transaction_;
  std::map<ObjectId, CommittedTable> tables_;
  std::map<std::pair<ObjectId, std::size_t>, CommittedIndex> indexes_;
};

}  // namespace vsamt::store::postgres
