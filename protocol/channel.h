#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/flaws.h"
#include "base/row_sink.h"
#include "dictionary/dictionary.h"
#include "protocol/open.h"
#include "protocol/request.h"
#include "schema/dml.h"

namespace vsamt::protocol {

enum class Ending : std::uint8_t {
  commit,    // Keeps positions and the writer lock.
  finish,    // Commits, and lets others write.
  rollback,  // Keeps positions and the writer lock.
  abandon,   // Rolls back, and lets others write.
};

using vsamt::RowSink;

// The only way to a database: one run unit's work, in one transaction at a time. Destroying it
// rolls back. It serves one thread at a time.
//
// open, execute and dml report every failure in their replies; the rest throw Error. A storage
// failure rolls the transaction back, and everything then fails until `end` is called.
// A database that does not exist has an empty dictionary, until something is defined.
//
// The back end remembers what the run unit has read, records and definitions alike, and refuses to
// write over a change that it did not see (docs/guides/concurrency.md). So no caller has to lock
// ahead.
class Channel : public dictionary::Dictionary {
 public:
  virtual OpenReply open(const OpenRequest& request) = 0;
  virtual Reply execute(const Request& request) = 0;

  // Neither commits. The first is CLOSE TYPE=T: holds end, and positions stay.
  virtual void release_holds(FileId file) = 0;
  virtual void close(FileId file) = 0;

  [[nodiscard]] virtual Statistics statistics(FileId file) = 0;

  // AIXPC: how many records share the alternate key that the string last reached.
  [[nodiscard]] virtual std::uint64_t group_size(FileId file, StringId string) = 0;

  // Shares currency with the files that are open under the same subschema.
  [[nodiscard]] virtual schema::DmlReply dml(const schema::DmlRequest& request) = 0;

  // Between transactions: what has been read so far was another program's, as after a CICS task.
  virtual void forget_reads() = 0;

  // Waits until there is no other writer, and keeps them out until `end`. A command that will write
  // starts with this, so that it waits where it could otherwise be refused.
  enum class IfAbsent : std::uint8_t { leave, create };  // The database.
  virtual void exclude_writers(IfAbsent if_absent) = 0;

  // Part of the transaction, and keeps other writers out. If refused, nothing has changed. False if
  // the dictionary is no longer as it has been read since the last `end`; it can be read again.
  [[nodiscard]] virtual bool try_define(const dictionary::Definitions& definitions) = 0;

  // The same, but throws Error of kind `busy` for false.
  void define(const dictionary::Definitions& definitions);

  // Defines what `plan` works out from the dictionary, asking it again if that has changed.
  // Returns false if it wants nothing defined.
  using Plan = std::function<std::optional<dictionary::Definitions>()>;
  bool define_as_planned(const Plan& plan);

  // One read-only SQL statement.
  virtual void query(std::string_view sql, RowSink& sink) = 0;

  // These three need a run unit with nothing open or bound.

  // Damage is reported, not thrown. A rebuild is part of the transaction.
  [[nodiscard]] virtual CheckReport check(bool rebuild) = 0;

  // The next chunk of all that the database holds, from one snapshot; empty after the last.
  [[nodiscard]] virtual Buffer read_image() = 0;

  // Takes the chunks of another channel, in order, in place of all that the database holds. A
  // commit before the last one fails.
  virtual void write_image(Bytes chunk) = 0;

  // A commit that fails has rolled back.
  virtual void end(Ending ending) = 0;
};

}  // namespace vsamt::protocol
