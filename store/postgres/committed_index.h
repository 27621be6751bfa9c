#pragma once

#include "store/postgres/committed_rows.h"

namespace vsamt::store::postgres {

// An index as it was last committed. A seek brings the rows of its entries with it, and a browse
// reads ahead in growing batches.
//
// A writer among others may step on through a batch that is a moment old, which is safe because the
// lock on a row finds out whether it has changed. No other seek, and no end of data, comes from
// one.
class CommittedIndex final : public Index {
 public:
  CommittedIndex(ServerTransaction& transaction, Counters& counters, RecentRows& recent,
                 ObjectId id, std::size_t key_length);

  void expect(const IndexHint& hint);

  // The row that an entry's target names.
  [[nodiscard]] Serial serial_in(std::uint64_t target) const {
    return Serial{target >> hint_.tag_bits};
  }

  std::optional<Entry> seek(Seek how, Bytes prefix) override;

  bool insert(Bytes, std::uint64_t) override { CommittedTable::refuse_direct_write(); }
  bool erase(Bytes) override { CommittedTable::refuse_direct_write(); }
  void clear() override { CommittedTable::refuse_direct_write(); }

  // Sends what is queued, and in the same round trip reads the entries on both sides of `prefix`.
  // Returns whether the index is empty.
  bool look_around(Bytes prefix);

  // Whether a seek has met its very key since `forget_matches`, as one does before an erase.
  [[nodiscard]] bool has_matched() const { return has_matched_; }
  void forget_matches() { has_matched_ = false; }

 private:
  struct Item {
    Bytes key;  // As stored: after the index's id.
    const Result* result;
    int row;
  };

  // Every entry from `low` to `high`, in ascending order.
  struct Window {
    Buffer low;
    Buffer high;
    std::vector<Item> items;
    std::vector<Result> results;
    const Result* batch = nullptr;
    std::size_t last_found = 0;
    std::uint64_t moment = 0;
    std::uint64_t commits_seen = 0;  // Before it was read.
    std::chrono::steady_clock::time_point time;
  };

  [[nodiscard]] bool set_bound(Seek how, Bytes prefix);
  [[nodiscard]] std::size_t queue_batch(bool forward, Bytes bound, std::uint64_t size);
  void read_batch(bool forward, std::uint64_t size);
  void read_both_ways();
  [[nodiscard]] bool read_exactly();
  void browse_on(bool forward);
  void start_window(std::vector<Result> results);
  void add_to_window(const Result& batch, bool forward, std::uint64_t size);
  [[nodiscard]] bool covers_bound() const;
  [[nodiscard]] const Item* search(bool forward);
  [[nodiscard]] std::uint64_t target_of(const Item& item) const;
  [[nodiscard]] bool note_row(const Item& item, std::uint64_t target);

  ServerTransaction& transaction_;
  Counters& counters_;
  RecentRows& recent_;
  bool is_inline_;
  Buffer lowest_;
  Buffer highest_;
  IndexHint hint_;
  std::string bases_;  // An SQL array: the id before the first row of each member's table.

  Buffer bound_;  // The present seek's, inclusive.
  Window window_;
  bool has_matched_ = false;
  bool expects_match_ = true;  // The last seek of a whole key found it.

  // The batch after the window, which the server reads while the program takes this one.
  struct {
    Result batch;
    Buffer bound;
    bool forward = true;
    std::uint64_t size = 0;
    std::uint64_t era = 0;
  } ahead_;
};

}  // namespace vsamt::store::postgres
