#pragma once

#include <unistd.h>

#include "tests/support/check.h"

namespace vsamt::test {

// Modes mean nothing to root, so root becomes somebody else for a while.
class Unprivileged {
 public:
  Unprivileged() { REQUIRE((!was_root_ || seteuid(65534) == 0)); }
  ~Unprivileged() { CHECK((!was_root_ || seteuid(0) == 0)); }
  Unprivileged(const Unprivileged&) = delete;
  Unprivileged& operator=(const Unprivileged&) = delete;

 private:
  bool was_root_ = geteuid() == 0;
};

}  // namespace vsamt::test
