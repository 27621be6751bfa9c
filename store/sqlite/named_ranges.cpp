#include "store/sqlite/named_ranges.h"

namespace vsamt::store::sqlite {
namespace {

constexpr off_t slot_count = 1 << 16;
constexpr off_t first_name_byte = off_t{1} << 20;
constexpr off_t first_range_byte = off_t{1} << 32;
constexpr std::uint64_t range_count = std::uint64_t{1} << 44;

off_t range_start(std::string_view name) {
  return first_range_byte + static_cast<off_t>(hash_of_lock(name) % range_count) * slot_count;
}

RangeLocks::Mode range_mode(NamedLocks::Mode mode) {
  return mode == NamedLocks::Mode::exclusive ? RangeLocks::Mode::exclusive
                                             : RangeLocks::Mode::shared;
}

}  // namespace

bool NamedRanges::sign_a_slot() {
  if (!file_ || !file_->ranges().is_open()) return false;
  for (off_t slot = 1; slot_ == 0 && slot < slot_count; ++slot) {
    if (!file_->ranges().try_lock({first_name_byte + slot}, RangeLocks::Mode::exclusive)) continue;
    file_->sign(slot);
    slot_ = slot;
  }
  return slot_ != 0;
}

// A range has one type, so it stays exclusive for as long as that mode is held.
bool NamedRanges::take(std::string_view name, Mode mode, bool waits) {
  if (!sign_a_slot()) return false;
  const RangeLocks::Range range{range_start(name), slot_};
  const auto held = held_.find(range.start);
  const bool is_covered = held != held_.end() && held->second.exclusive;
  if (!is_covered && !(waits ? file_->lock_in_time(range, range_mode(mode))
                             : file_->ranges().try_lock(range, range_mode(mode)))) {
    return false;
  }
  (mode == Mode::exclusive ? held_[range.start].exclusive : held_[range.start].shared) = true;
  return true;
}

void NamedRanges::lock(std::string_view name, Mode mode) {
  if (!take(name, mode, true)) throw still_in_use(holder(name, mode), file_.value().wait());
}

void NamedRanges::unlock(std::string_view name, Mode mode) {
  const auto found = held_.find(range_start(name));
  if (found == held_.end() || !file_) return;
  auto& [start, held] = *found;
  (mode == Mode::exclusive ? held.exclusive : held.shared) = false;
  if (held.exclusive) return;
  static_cast<void>(file_->ranges().try_lock(
      {start, slot_}, held.shared ? RangeLocks::Mode::shared : RangeLocks::Mode::none));
  if (!held.shared) held_.erase(found);
}

std::string NamedRanges::holder(std::string_view name, Mode mode) {
  const auto rival =
      file_ ? file_->ranges().rival_of({range_start(name)}, range_mode(mode)) : std::nullopt;
  return rival ? file_->signer_of(rival->length) : "";
}

}  // namespace vsamt::store::sqlite
