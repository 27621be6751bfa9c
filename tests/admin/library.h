#pragma once

#include <functional>
#include <string>

#include "engine/network.h"
#include "tests/support/check.h"
#include "tests/support/database.h"

namespace vsamt::test {

inline constexpr const char* books_in_order =
    "HOLDS B2:4 B3:2 B1:3 BY-ID B1:3 B2:4 B3:2 BY-TAG B1:3 B3:2 B2:4 ";

// A closed database with a network schema and a KSDS.
//
// LIB has shelves S1 and S2 (numbers 1 and 5). S1 holds the books B3, B1 and B2 (numbers 2 to 4).
// B3 gained the tag AA after B1, so no set has them in the order in which they were stored.
// The KSDS STAFF has three records of 8 bytes, an alternate key, and a view.
struct Library : TestDatabase {
  Library();

  // The books as each set orders them, and their db-keys.
  [[nodiscard]] std::string books(const std::string& database = "vsamt.db") const;

  // Changes LIB beneath the engine, and commits.
  void tamper(const std::function<void(const engine::Network&)>& work) const;

  // Changes the file beneath the store, with its guards turned off.
  void sql(const std::string& statements, const std::string& database = "vsamt.db") const;

  // Takes away all that format 2 added. tests/system/release has files that a release really made.
  void make_format_1() const;
  [[nodiscard]] int format_of(const std::string& database = "vsamt.db") const;
};

}  // namespace vsamt::test
