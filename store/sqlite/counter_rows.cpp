#include "store/sqlite/counter_rows.h"

namespace vsamt::store::sqlite {

CounterRows::CounterRows(SqliteConnection& connection, RowChecksums& checksums)
    : checksums_(checksums, ChecksumArray::Kind::counters, {}),
      read_(connection, "SELECT value FROM vsamt_counters WHERE id=?"),
      write_(connection, "INSERT OR REPLACE INTO vsamt_counters VALUES(?,?)"),
      erase_(connection, "DELETE FROM vsamt_counters WHERE id=?") {}

Counter& CounterRows::counter(ObjectId group, unsigned slot) {
  const std::uint64_t id = std::uint64_t{raw(group)} * counters_per_group + slot;
  return counters_.try_emplace(id, *this, id).first->second;
}

void CounterRows::flush() {
  for (Cached* counter : changed_) {
    if (counter->value_ == 0) {
      erase_.run(counter->id_);
    } else {
      write_.run(counter->id_, counter->value_);
    }
    checksums_.set(counter->id_, checksum_of_counter(counter->value_));
    counter->state_ = Cached::State::clean;
  }
  changed_.clear();
}

void CounterRows::forget() {
  for (auto& [id, counter] : counters_) counter.state_ = Cached::State::unknown;
  changed_.clear();
}

std::uint64_t CounterRows::Cached::load() {
  value_ = rows_.read_.run(id_) ? rows_.read_.take_number() : 0;
  rows_.checksums_.confirm(id_, checksum_of_counter(value_));
  state_ = State::clean;
  return value_;
}

void CounterRows::Cached::set(std::uint64_t value) {
  if (state_ != State::changed) {
    if (state_ == State::clean && value == value_) return;
    rows_.changed_.push_back(this);
    state_ = State::changed;
  }
  value_ = value;
}

}  // namespace vsamt::store::sqlite
