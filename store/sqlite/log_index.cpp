#include "store/sqlite/log_index.h"

#include <sqlite3.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <bit>
#include <cerrno>

namespace vsamt::store::sqlite {
namespace {

constexpr off_t first_slot_byte = 120;
constexpr RangeLocks::Range attached_byte{first_slot_byte + SQLITE_SHM_NLOCK};
constexpr off_t is_initialised_byte = 12;

constexpr unsigned write_slot_bit = 1U << 0;
constexpr unsigned checkpoint_slot_bit = 1U << 1;
constexpr unsigned log_reader_slot_bits = 0xF0;  // Locked together only to start the log again.

unsigned with_implied_slots(unsigned slots) {
  if ((slots & log_reader_slot_bits) == log_reader_slot_bits) slots |= checkpoint_slot_bit;
  if ((slots & checkpoint_slot_bit) != 0) slots |= write_slot_bit;
  return slots;
}

RangeLocks::Range lowest_slot(unsigned slots) {
  return {first_slot_byte + std::countr_zero(slots)};
}

int slot_lock_failure() { return RangeLocks::was_busy() ? SQLITE_BUSY : SQLITE_IOERR_SHMLOCK; }

}  // namespace

int LogIndex::open() {
  if (file_.is_named(path_) && (is_open_to_write_ || read_only_)) return SQLITE_OK;
  is_open_to_write_ = !read_only_ && file_.open_beside(database_, path_);
  if (is_open_to_write_) return SQLITE_OK;
  if (!read_only_ && errno != EACCES && errno != EROFS) return SQLITE_IOERR_SHMOPEN;
  read_only_ = true;
  if (file_.open(path_, RangeLocks::Open::to_read)) return SQLITE_OK;
  return errno == ENOENT ? SQLITE_READONLY_CANTINIT : SQLITE_CANTOPEN;
}

// What the file holds is of no use unless another connection is attached to it.
int LogIndex::attach() {
  using Mode = RangeLocks::Mode;
  if (const int code = open(); code != SQLITE_OK) return code;
  const Mode others = file_.held_by_others(attached_byte);
  if (read_only_) {
    char is_initialised = 0;
    if (others != Mode::shared ||
        pread(file_.descriptor(), &is_initialised, 1, is_initialised_byte) != 1 ||
        is_initialised == 0) {
      return SQLITE_READONLY_CANTINIT;
    }
  } else if (others == Mode::exclusive) {
    return SQLITE_BUSY;
  } else if (others == Mode::none) {
    if (!file_.try_lock(attached_byte, Mode::exclusive)) return slot_lock_failure();
    if (ftruncate(file_.descriptor(), 0) != 0) {
      file_.unlock(attached_byte);
      return SQLITE_IOERR_SHMOPEN;
    }
  }
  is_attached_ = file_.try_lock(attached_byte, Mode::shared);
  return is_attached_ ? SQLITE_OK : slot_lock_failure();
}

int LogIndex::map(int region, int size, bool extend, void volatile** address) {
  *address = nullptr;
  if (const int code = is_attached_ ? SQLITE_OK : attach(); code != SQLITE_OK) return code;
  const int success = read_only_ ? SQLITE_READONLY : SQLITE_OK;
  const auto wanted = static_cast<std::size_t>(region);
  if (wanted >= mappings_.size()) {
    struct stat status {};
    if (fstat(file_.descriptor(), &status) != 0) return SQLITE_IOERR_SHMSIZE;
    const off_t end = off_t{region + 1} * size;
    if (status.st_size < end && !extend) return success;
    // Written, so that a full disk is an error now and not a SIGBUS later.
    for (off_t at = status.st_size; at < end;) {
      const std::string zeros(static_cast<std::size_t>(end - at), '\0');
      const ssize_t written = pwrite(file_.descriptor(), zeros.data(), zeros.size(), at);
      if (written <= 0) return SQLITE_IOERR_SHMSIZE;
      at += written;
    }
  }
  while (wanted >= mappings_.size()) {
    if (const int code = map_next_region(size); code != SQLITE_OK) return code;
  }
  *address = mappings_[wanted].region;
  return success;
}

int LogIndex::map_next_region(int size) {
  const off_t offset = static_cast<off_t>(mappings_.size()) * size;
  const off_t before = offset % sysconf(_SC_PAGESIZE);
  const auto length = static_cast<std::size_t>(before + size);
  void* const start = mmap(nullptr, length, read_only_ ? PROT_READ : PROT_READ | PROT_WRITE,
                           MAP_SHARED, file_.descriptor(), offset - before);
  if (start == MAP_FAILED) return SQLITE_IOERR_SHMMAP;
  madvise(start, length, MADV_DONTFORK);  // A child's mapping would keep our locks after our death.
  mappings_.push_back({start, length, static_cast<char*>(start) + before});
  return SQLITE_OK;
}

int LogIndex::lock(int slot, int count, int flags) {
  if (!is_attached_) return SQLITE_IOERR_SHMLOCK;
  const bool unlocks = (flags & SQLITE_SHM_UNLOCK) != 0;
  if ((flags & SQLITE_SHM_EXCLUSIVE) != 0) {
    const unsigned slots = ((1U << count) - 1) << slot;
    return hold_exclusively(unlocks ? asked_ & ~slots : asked_ | slots);
  }
  const auto mode = unlocks ? RangeLocks::Mode::none : RangeLocks::Mode::shared;
  return file_.try_lock({first_slot_byte + slot, count}, mode) ? SQLITE_OK : slot_lock_failure();
}

// All or nothing.
int LogIndex::hold_exclusively(unsigned slots) {
  const unsigned before = with_implied_slots(asked_);
  const unsigned after = with_implied_slots(slots);
  const auto release = [&](unsigned which) {
    for (; which != 0; which &= which - 1) file_.unlock(lowest_slot(which));
  };
  for (unsigned left = after & ~before; left != 0; left &= left - 1) {
    if (file_.try_lock(lowest_slot(left), RangeLocks::Mode::exclusive)) continue;
    const int code = slot_lock_failure();
    release(after & ~before & ~left);
    return code;
  }
  release(before & ~after);
  asked_ = slots;
  return SQLITE_OK;
}

void LogIndex::detach(bool remove) {
  if (!is_attached_) return;
  for (const Mapping& mapping : mappings_) munmap(mapping.start, mapping.length);
  mappings_.clear();
  if (remove) unlink(path_.c_str());
  file_.unlock(RangeLocks::whole_file);
  asked_ = 0;
  is_attached_ = false;
}

}  // namespace vsamt::store::sqlite
