#pragma once

#include <string>
#include <string_view>

#include "base/bytes.h"
#include "dictionary/cluster.h"

// Keys as the options --keys and --aix spell them, and their order.
namespace vsamt::migrate {

// "LEN,OFFSET" or a field's name; several joined by "+" are a split key. An alternate key may end
// in ",unique". `layout` may be null. Throws Error.
[[nodiscard]] dictionary::KeySpec parse_key(std::string_view text, bool is_alternate,
                                            const schema::Layout* layout);

[[nodiscard]] std::string spell_key(const schema::Segments& key);

// Watches a key go by in a file's own bytes and in converted ones, to see if its order changes.
class OrderWatch {
 public:
  explicit OrderWatch(schema::Segments key) : key_(std::move(key)) {}

  void see(Bytes original, Bytes converted, std::uint64_t number);

  [[nodiscard]] const schema::Segments& key() const { return key_; }

  // In the file's own bytes, each key was above the one before.
  [[nodiscard]] bool ascends() const { return ascends_; }

  // About the first two neighbours that conversion put the other way round; empty if none.
  [[nodiscard]] const std::string& change() const { return change_; }

 private:
  schema::Segments key_;
  Buffer original_;
  Buffer converted_;
  Buffer last_original_;
  Buffer last_converted_;
  bool ascends_ = true;
  std::string change_;
};

}  // namespace vsamt::migrate
