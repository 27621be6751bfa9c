#pragma once

#include <future>
#include <string>

#include "frontend/acb/rpl.h"
#include "tests/support/check.h"
#include "tests/support/database.h"

namespace vsamt::test {

// A central version with the reusable file ACCT, which holds "01A100", "02B200" and "03C300": a
// key of two bytes, a unique alternate key of one, and an amount.
struct Served : TestDatabase {
  Served();

  // Returns when this many jobs are waiting for locks.
  void await_waiters(int count) const;
  [[nodiscard]] std::string display() const;
};

// A job with ACCT open. Each verb gives the record, "ok", or the feedback as in "8/16".
class Client {
 public:
  enum class Open { input, update, reset };

  explicit Client(const Served& served, Open mode = Open::update, std::uint32_t wait_seconds = 60);

  std::string read(Bytes key, protocol::Lock lock = protocol::Lock::none);
  std::string next();
  std::string hold(Bytes key);
  std::string rewrite(Bytes record);
  std::string insert(Bytes record);
  std::string erase(Bytes key);

  // The records from the first on, with a space between them.
  std::string scan();

  // "ok", or why not.
  std::string commit();

  std::unique_ptr<frontend::RunUnit> run_unit;
  frontend::Acb acb;
  frontend::Rpl browse;
  frontend::Rpl update;

 private:
  std::string get(frontend::Rpl& rpl);
};

template <class Work>
auto in_background(Work work) {
  return std::async(std::launch::async, work);
}

}  // namespace vsamt::test
