#pragma once

#include <string>
#include <vector>

#include "store/sqlite/range_locks.h"

namespace vsamt::store::sqlite {

// One connection's use of DATABASE-shm, the log's index, with the locks that SQLite's WAL format
// puts there. The methods are those of a VFS, and return SQLite's result codes.
//
// Up to 3.51.2, SQLite loses commits if the log starts again just as a checkpoint begins. So:
// 1. A checkpoint of ours also holds the write lock, without which no program starts the log again.
// 2. To start the log again we also hold the checkpoint lock, without which no program checkpoints.
//    If that is taken, SQLite adds to the log instead.
class LogIndex {
 public:
  explicit LogIndex(const std::string& database) : database_(database), path_(database + "-shm") {}
  ~LogIndex() { detach(false); }
  LogIndex(const LogIndex&) = delete;
  LogIndex& operator=(const LogIndex&) = delete;

  // The slot that a checkpoint locks while it changes the database file.
  static constexpr int backfill_slot = 3;

  // A connection that may only read never makes the file, and attaches only while a writer keeps
  // it up to date. Until then this gives SQLITE_READONLY_CANTINIT, and SQLite reads the log itself.
  [[nodiscard]] int map(int region, int size, bool extend, void volatile** address);
  [[nodiscard]] int lock(int slot, int count, int flags);

  // The file stays open, with no locks.
  void detach(bool remove);

  void set_read_only(bool read_only) { read_only_ = read_only; }
  [[nodiscard]] bool is_read_only() const { return read_only_; }
  [[nodiscard]] bool is_attached() const { return is_attached_; }
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  struct Mapping {
    void* start;
    std::size_t length;
    char* region;
  };

  [[nodiscard]] int open();
  [[nodiscard]] int attach();
  [[nodiscard]] int map_next_region(int size);
  [[nodiscard]] int hold_exclusively(unsigned slots);

  std::string database_;
  std::string path_;
  RangeLocks file_;
  bool read_only_ = false;
  bool is_open_to_write_ = false;
  bool is_attached_ = false;
  unsigned asked_ = 0;  // A bit for each slot that SQLite has locked exclusively.
  std::vector<Mapping> mappings_;
};

}  // namespace vsamt::store::sqlite
