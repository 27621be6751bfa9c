#pragma once

#include <map>
#include <vector>

#include "store/sqlite/connection.h"
#include "store/sqlite/row_checksums.h"
#include "store/store.h"

namespace vsamt::store::sqlite {

// Every Counter: read at first use, and written when the transaction flushes.
class CounterRows {
 public:
  CounterRows(SqliteConnection& connection, RowChecksums& checksums);

  [[nodiscard]] Counter& counter(ObjectId group, unsigned slot);
  void flush();
  void forget();

 private:
  class Cached final : public Counter {
   public:
    Cached(CounterRows& rows, std::uint64_t id) : rows_(rows), id_(id) {}

    std::uint64_t value() override { return state_ == State::unknown ? load() : value_; }
    void set(std::uint64_t value) override;
    void add(std::int64_t amount) override { set(value() + amount); }
    std::uint64_t take() override {
      add(1);
      return value_;
    }

   private:
    friend class CounterRows;
    enum class State { unknown, clean, changed };

    [[gnu::noinline]] std::uint64_t load();

    CounterRows& rows_;
    std::uint64_t id_;
    std::uint64_t value_ = 0;
    State state_ = State::unknown;
  };

  ChecksumArray checksums_;
  SqlStatement read_;
  SqlStatement write_;
  SqlStatement erase_;
  std::map<std::uint64_t, Cached> counters_;
  std::vector<Cached*> changed_;
};

}  // namespace vsamt::store::sqlite
