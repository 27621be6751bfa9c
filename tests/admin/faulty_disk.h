#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <random>
#include <string>
#include <vector>

namespace vsamt::test {

// While it lives, SQLite's files go through it. It keeps a model of what the disk holds for one
// database and its log, and can fail any write, truncation or sync of those.
class FaultyDisk {
 public:
  enum class Fault : std::uint8_t {
    once,           // One call fails, and does nothing.
    once_but_done,  // One call fails, after it has done its work.
    from_then_on,
    full,  // From then on there is no room to write.
  };

  // What happens to the writes that have not been synced.
  enum class Loss : std::uint8_t { none, all, random_sectors };

  // File contents, by what follows the database's name.
  using Files = std::map<std::string, std::string>;

  // Nothing may have the database open.
  explicit FaultyDisk(const std::string& database);
  ~FaultyDisk();
  FaultyDisk(const FaultyDisk&) = delete;
  FaultyDisk& operator=(const FaultyDisk&) = delete;

  // Calls count from 1.
  void fail(int call, Fault fault) {
    failing_call_ = call;
    fault_ = fault;
  }

  // What the next start would find if everything stopped now.
  [[nodiscard]] Files after_crash(Loss loss);

  std::function<void()> after_each_call;
  int writes = 0;
  int syncs = 0;

 private:
  friend struct DiskHooks;

  struct Change {
    enum class Kind : std::uint8_t { write, truncate, remove };

    Kind kind = Kind::write;
    std::size_t offset = 0;
    std::string bytes;
  };
  struct File {
    std::string synced;
    std::vector<Change> pending;
  };

  static void apply(const Change& change, std::string& content);
  int call(bool is_sync, int error_code, const std::function<int()>& work);

  std::string database_;
  std::map<std::string, File> files_;
  int failing_call_ = 0;
  Fault fault_ = Fault::once;
  std::mt19937 random_{20261224};
};

}  // namespace vsamt::test
