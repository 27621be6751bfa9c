#pragma once

#include <memory>
#include <optional>
#include <string>

#include "frontend/acb/rpl.h"
#include "tests/support/check.h"
#include "tests/support/database.h"

namespace vsamt::test {

// The reusable files F and G, on the chosen store. Each holds "01100", "02200" and "03300": a key
// of two bytes and an amount.
struct Ledgers : TestDatabase {
  Ledgers();

  // Starts a central version, if the chosen store is local mode.
  void let_writers_run_together();

  void define_ledger(const std::string& name);

  // Each of these is a job of its own, which must succeed.
  void load(const std::string& name, std::string_view records);
  void rewrite(const std::string& name, Bytes record);
  void insert(const std::string& name, Bytes record);
  void erase(const std::string& name, Bytes key);
  [[nodiscard]] std::string contents(const std::string& name);
};

// One file of a job that commits only when it is told to. Each verb is COBOL's, and gives the
// record, "ok", or the feedback as in "8/16".
class LedgerFile {
 public:
  enum class Open { input, update, output };

  LedgerFile(frontend::RunUnit& job, std::string name) : acb_(job), name_(std::move(name)) {}

  // "ok", or the ACB's error code.
  std::string open(Open mode);
  void close();

  std::string read(Bytes key, protocol::Lock lock = protocol::Lock::wait);
  std::string next();
  std::string rewrite(Bytes record);
  std::string erase(Bytes key);
  std::string write(Bytes record);

  // OPEN INPUT, every record with a space between them, and CLOSE.
  std::string read_all();

  std::string message;

 private:
  std::string shown(protocol::Feedback feedback, const frontend::Rpl& rpl);
  std::string get(frontend::Rpl& rpl);
  std::string hold(Bytes key);

  frontend::Acb acb_;
  std::string name_;
  std::optional<frontend::Rpl> browse_;
  std::optional<frontend::Rpl> update_;
};

struct LedgerJob {
  explicit LedgerJob(const Ledgers& ledgers);

  frontend::RunUnit unit;
  LedgerFile f{unit, "F"};
  LedgerFile g{unit, "G"};
};

}  // namespace vsamt::test
