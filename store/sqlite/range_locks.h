#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

namespace vsamt::store::sqlite {

// An open file, and the locks that it holds on ranges of its bytes.
//
// The locks belong to this descriptor. A process's own (POSIX) locks would end as soon as any code
// in it closed any descriptor of the file. The two kinds respect each other, even in one process.
// The kernel drops the locks when their holder dies, and in a forked child the file is closed.
class RangeLocks {
 public:
  enum class Mode { none, shared, exclusive };
  enum class Open { to_read, to_write };

  struct Range {
    off_t start;
    off_t length = 1;
  };
  static constexpr Range whole_file{0, 0};

  RangeLocks() = default;
  ~RangeLocks() { close(); }
  RangeLocks(const RangeLocks&) = delete;
  RangeLocks& operator=(const RangeLocks&) = delete;

  // These set errno when they return false. A file that is open to read takes only shared locks.
  [[nodiscard]] bool open(const std::string& path, Open how);

  // Opens to write, and if need be makes the file, for everyone who may write the database.
  [[nodiscard]] bool open_beside(const std::string& database, const std::string& path);

  // Never waits.
  [[nodiscard]] bool try_lock(Range range, Mode mode) const;
  void unlock(Range range) const;
  void close();

  // Whether the last `try_lock` failed only because another holds the range.
  [[nodiscard]] static bool was_busy();

  // The mode of one lock that another holds in the range; `exclusive` if that cannot be told.
  [[nodiscard]] Mode held_by_others(Range range) const;

  // The whole range of one lock that stands in the way of this one.
  [[nodiscard]] std::optional<Range> rival_of(Range range, Mode mode) const;

  [[nodiscard]] bool is_open() const { return fd_ >= 0; }
  [[nodiscard]] bool is_named(const std::string& path) const;
  [[nodiscard]] int descriptor() const { return fd_; }

 private:
  [[nodiscard]] bool open_with(const std::string& path, int flags, mode_t mode);

  int fd_ = -1;
};

// For the effective user. Sets errno when it returns false.
[[nodiscard]] bool may_write(const std::string& path);

}  // namespace vsamt::store::sqlite
