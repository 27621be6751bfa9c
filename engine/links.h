#pragma once

#include <optional>

#include "base/bytes.h"
#include "store/store.h"

namespace vsamt::engine {

// What places a record in a set, beyond its own bytes.
struct Link {
  store::Serial owner{};    // 0 for SYSTEM.
  std::uint64_t stamp = 0;  // Its place among members that sort equal.
};

// A record's links are a list of (index id, owner, stamp), each number in the codec's form.
[[nodiscard]] std::optional<Link> find_link(Bytes links, store::ObjectId set);
void append_link(Buffer& links, store::ObjectId set, Link link);
void remove_link(Buffer& links, store::ObjectId set);

}  // namespace vsamt::engine
