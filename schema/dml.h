#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <tuple>

#include "base/bytes.h"
#include "schema/subschema.h"

// One DML call and its answer, as plain values.
namespace vsamt::schema {

enum class DmlVerb : std::uint8_t {
  // clang-format off
  bind_run_unit,   // subschema
  bind_record,     // record
  ready,           // [area], usage
  find_dbkey,      // [record], dbkey
  find_current,    // [record | set | area]
  find_within,     // step, [record], set | area, number for `nth`
  find_owner,      // set
  find_calc,       // record, data
  find_duplicate,  // record, data
  find_using,      // record, set, key, from_current
  get,             // [record]
  store,           // record, data; dbkey is DIRECT-DBKEY
  modify,          // record, data
  erase,           // record, erase
  connect,         // record, set
  disconnect,      // record, set
  keep,            // [record | set | area], keep
  accept,          // [record | set | area]; with a set, step may be next, prior or owner
  if_empty,        // set
  if_member,       // set
  return_entry,    // set, step; key for `using_key`
  commit,          // Ends currency if `all`. The Channel's `end` makes the changes permanent.
  rollback,        // Ends currency, and the run unit unless `all` (CONTINUE). Likewise.
  finish,          // Ends the run unit. Likewise.
  // clang-format on
};

enum class FindStep : std::uint8_t { current, first, last, next, prior, nth, owner, using_key };
enum class EraseOption : std::uint8_t { plain, permanent, selective, all };
enum class Keep : std::uint8_t { none, shared, exclusive };

// The 4-byte db-key that DML programs see.
enum class ShortKey : std::int32_t { null = -1 };

struct DmlRequest {
  DmlVerb verb = DmlVerb::get;
  std::string subschema;
  std::string record;
  std::string set;
  std::string area;
  FindStep step = FindStep::current;
  std::int32_t number = 0;
  ShortKey dbkey = ShortKey::null;
  bool obtain = false;
  bool from_current = false;
  bool all = false;
  Keep keep = Keep::none;
  EraseOption erase = EraseOption::plain;
  UsageMode usage;
  Buffer key;   // The sort key's elements, end to end.
  Buffer data;  // The program's bound record, in the subschema's view.

  // If not 0, what a FIND reaches stays locked, shared, until a `keep` with the same number.
  std::uint32_t keeper = 0;

  // What it reads does not reach the program, as in an exit that serves an update.
  bool internal = false;

  auto fields() {
    return std::tie(verb, subschema, record, set, area, step, number, dbkey, obtain, from_current,
                    all, keep, erase, usage, key, data, keeper, internal);
  }
};

struct DmlReply {
  std::uint16_t status = 0;  // ERROR-STATUS: major times 100, plus minor.

  // Set when the verb reached a record, which it may do and still fail (0307 in an owned set).
  std::string record;
  std::string area;
  ShortKey dbkey = ShortKey::null;

  std::optional<Buffer> data;          // GET and OBTAIN: the bytes for `record`'s bound area.
  ShortKey accepted = ShortKey::null;  // ACCEPT and RETURN.
  Buffer key;                          // RETURN: the sort key's elements, end to end.

  std::string error_record;
  std::string error_set;
  std::string error_area;
  std::string message;  // The cause, when a status alone cannot tell it.

  auto fields() {
    return std::tie(status, record, area, dbkey, data, accepted, key, error_record, error_set,
                    error_area, message);
  }
};

}  // namespace vsamt::schema
