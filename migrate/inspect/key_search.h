#pragma once

#include <string>
#include <vector>

#include "migrate/load/keys.h"

namespace vsamt::migrate {

struct KeyCandidate {
  schema::Segments key;
  std::string name;  // Of its field or fields, if there is a copybook.
  bool ascends = false;
  std::string order_change;  // See OrderWatch.
};

// Looks for bytes that differ in every record. A key that ascends is checked against all the
// records; any other only against the first `examined()`.
class KeySearch {
 public:
  // `layout` may be null.
  explicit KeySearch(const schema::Layout* layout);

  void see(Bytes original, Bytes converted, std::uint64_t number);

  // The likeliest first.
  [[nodiscard]] std::vector<KeyCandidate> candidates() const;
  [[nodiscard]] std::size_t examined() const { return kept_.size(); }

 private:
  struct Item {
    std::string name;
    bool is_group;
    OrderWatch watch;
  };

  void add_items(const std::vector<schema::Element>& elements);
  [[nodiscard]] bool is_unique(const schema::Segments& key) const;
  [[nodiscard]] KeyCandidate leading_bytes() const;

  std::vector<Item> items_;  // The fields and groups that lie at one place in every record.
  bool past_variable_table_ = false;
  OrderWatch start_;         // The first bytes of the record, as many as a key may have.
  std::size_t telling_ = 0;  // How many of them tell each record from the one before.
  std::size_t shortest_ = 0;
  Buffer last_;
  std::vector<Buffer> kept_;
  std::size_t bytes_kept_ = 0;
};

}  // namespace vsamt::migrate
