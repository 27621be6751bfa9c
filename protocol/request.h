#pragma once

#include <cstdint>
#include <string_view>
#include <tuple>

#include "base/bytes.h"
#include "protocol/feedback.h"

// One record request and its reply. Neither owns memory.
namespace vsamt::protocol {

enum class FileId : std::uint32_t {};

// Names a position and a hold within one open file. The front end picks small numbers.
enum class StringId : std::uint32_t {};

// Counts from 0 in each data set. It may be too large for a program's 4-byte field.
enum class Rba : std::uint64_t {};

enum class Verb : std::uint8_t { get, put, erase, point, endreq, verify };

enum class Addressing : std::uint8_t { none, key, address, control_interval };  // KEY, ADR, CNV
enum class Mode : std::uint8_t { sequential, direct, skip };                    // SEQ, DIR, SKP
enum class Direction : std::uint8_t { forward, backward };                      // FWD, BWD
enum class Intent : std::uint8_t { no_update, note_position, update };          // NUP, NSP, UPD

// KEQ and KGE. The rest need `two_way`.
enum class Search : std::uint8_t { equal, at_or_after, after, at_or_before, before, first, last };

// Where writers run together, whether a GET without UPD locks its record until the next GET.
enum class Lock : std::uint8_t { none, wait, no_wait };

struct Options {
  Addressing addressing = Addressing::key;
  Mode mode = Mode::sequential;
  Direction direction = Direction::forward;
  Intent intent = Intent::no_update;
  Search search = Search::equal;
  bool generic = false;      // GEN
  bool last_record = false;  // LRD
  bool locate = false;       // LOC
  bool chained = false;      // Part of an NXTRPL chain.

  // Beyond VSAM, for GnuCOBOL's verbs. Any Search is allowed, generic or not, and one that finds
  // nothing gives not_found. A position serves both directions: GET SEQ returns the record that
  // POINT found, and after that the neighbour of the last one returned. Backward is the exact
  // reverse of forward, duplicates included. An RRDS search finds only occupied slots.
  bool two_way = false;
  Lock lock = Lock::none;
  bool keeps_lock = false;  // That lock lasts until the file's holds are released.

  // The program is not given the record that a GET finds, so this does not count as reading it.
  bool internal = false;

  bool operator==(const Options&) const = default;
  auto fields() {
    return std::tie(addressing, mode, direction, intent, search, generic, last_record, locate,
                    chained, two_way, lock, keeps_lock, internal);
  }
};

struct Request {
  FileId file{};
  StringId string{};
  Verb verb = Verb::get;
  Options options;
  Bytes key;                      // ARG of a keyed search: KEYLEN bytes if generic, else whole.
  std::uint64_t number = 0;       // ARG as an RBA or a slot number.
  Bytes record;                   // PUT.
  std::uint32_t area_length = 0;  // GET: AREALEN.

  auto fields() { return std::tie(file, string, verb, options, key, number, record, area_length); }
};

constexpr bool may_lock(const Request& request) {
  return request.verb == Verb::put || request.verb == Verb::erase ||
         request.options.intent == Intent::update || request.options.lock != Lock::none;
}

// Views are borrowed until the next call on the Channel.
struct [[nodiscard]] Reply {
  Feedback feedback = Feedback::ok;
  Component component = Component::base;
  Bytes record;  // GET. Also with area_too_small, when the caller may use only its size.
  Rba rba{};
  std::uint32_t slot = 0;    // RRDS: the slot read, written or pointed at.
  std::string_view message;  // The cause, when the feedback alone cannot tell it.
  std::string_view trace;    // The DML that the request became, a line each, if asked at OPEN.

  // Of a GET that locked its record, unless 0: an update that keeps the record's length, and its
  // bytes before this offset, cannot be refused.
  std::uint32_t free_from = 0;

  // Of a request that may have taken a lock: others have changed a file that has been read ahead.
  bool outdates_read_ahead = false;

  auto fields() {
    return std::tie(feedback, component, record, rba, slot, message, trace, free_from,
                    outdates_read_ahead);
  }
};

}  // namespace vsamt::protocol
