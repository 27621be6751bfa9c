#pragma once

#include <cstdint>
#include <string>

#include "runtime/settings.h"

// A backup is an SQLite database of its own, whatever store it came from. Only this process opens
// it, and the other database is reached through its Channel. Both throw Error.
namespace vsamt::runtime {

// Copies one snapshot, checks the copy, and only then gives it the name `file`. Of existing files
// it replaces only an earlier backup.
void back_up(const Settings& settings, const std::string& file);

enum class OldContents : std::uint8_t { keep_a_copy, discard };

struct Restored {
  std::string old_contents;   // The copy of what the database held, if one was made.
  bool had_checksum = false;  // False if the file was an ordinary database.
};

// Checks the backup, then replaces all that the database holds, in one transaction.
Restored restore(const Settings& settings, const std::string& file, OldContents old);

}  // namespace vsamt::runtime
