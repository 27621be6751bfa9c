#pragma once

#include <array>

#include "store/postgres/counters.h"

namespace vsamt::store::postgres {

// The committed rows that were read last, of all tables.
class RecentRows {
 public:
  struct Content {
    Bytes data;
    Bytes links;
    bool operator==(const Content&) const = default;
  };
  enum class Hold : std::uint8_t { none, shared, exclusive };

  struct Row {
    [[nodiscard]] std::optional<Content> content() const {
      return exists ? std::optional(Content{data, links}) : std::nullopt;
    }

    std::uint64_t id = 0;
    std::uint64_t verb = 0;
    bool is_locked = false;
    Hold kept = Hold::none;  // Until the commit.
    bool exists = false;
    Buffer data;
    Buffer links;
  };

  explicit RecentRows(const ServerTransaction& transaction) : transaction_(transaction) {}

  // Null unless the row may still be used.
  [[nodiscard]] Row* find(std::uint64_t id);

  // The row must not be found already.
  Row& add(std::uint64_t id, const std::optional<Content>& content);

 private:
  const ServerTransaction& transaction_;
  std::array<Row, 16> rows_;
  std::size_t newest_ = 0;
};

// The data and the links, in this column and the next.
[[nodiscard]] std::optional<RecentRows::Content> content_in(const Result& result, int row = 0,
                                                            int column = 0);

inline constexpr const char* read_row_sql = "SELECT data,links FROM records WHERE id=$1::int8";

// A table as it was last committed. A write set stands in front of it, and takes the writes.
class CommittedTable final : public Table {
 public:
  CommittedTable(ServerTransaction& transaction, Counters& counters, RecentRows& recent,
                 ObjectId id)
      : transaction_(transaction), counters_(counters), recent_(recent), id_(id) {}

  std::optional<Bytes> read(Serial row) override;
  Bytes links(Serial row) override;
  std::optional<Serial> first_after(Serial row) override;
  std::optional<Serial> last_before(Serial row) override;

  void insert(Serial, Bytes, Bytes) override { refuse_direct_write(); }
  void update(Serial, Bytes) override { refuse_direct_write(); }
  void relink(Serial, Bytes) override { refuse_direct_write(); }
  void erase(Serial) override { refuse_direct_write(); }
  void clear() override { refuse_direct_write(); }

  [[noreturn]] static void refuse_direct_write();

 private:
  [[nodiscard]] const RecentRows::Row& fetch(Serial row);
  [[nodiscard]] Result exchange(const char* sql, Arguments arguments);
  [[nodiscard]] Serial deliver(const Result& result, int row);

  ServerTransaction& transaction_;
  Counters& counters_;
  RecentRows& recent_;
  ObjectId id_;
  Buffer data_;
  Buffer links_;

  // A sweep's batch, which only a transaction with no writer beside it reads ahead into.
  Result batch_;
  int next_in_batch_ = 0;
  std::uint64_t batch_read_at_ = 0;
  Serial swept_to_{};
  std::uint64_t absent_after_ = 0;  // No row lies beyond this id, as of `batch_read_at_`.
};

// How many rows to read after a batch has been used up.
[[nodiscard]] std::uint64_t next_batch_size(const Result& batch, int data_column);

}  // namespace vsamt::store::postgres
