#pragma once

#include "store/sqlite/row_checksums.h"

// Passes over many rows and their checksums. Every cache must have been flushed.
namespace vsamt::store::sqlite {

// Reads an object's rows as an SQL query does, and throws ChecksumFailure at the first that is
// changed, missing or out of place. Kind::data covers the links too. Returns the number of rows
// that have no checksum yet.
std::uint64_t verify_rows(SqliteConnection& connection, RowChecksums& checksums,
                          ChecksumArray::Kind kind, ObjectId object);

// Gives checksums to the next unconverted rows, until it has read about `most_bytes`.
void convert_rows(SqliteConnection& connection, RowChecksums& checksums, std::uint64_t most_bytes);

// Sets them to 0, because the engine's rebuild can raise a counter but cannot lower one.
void erase_wrong_counters(SqliteConnection& connection, RowChecksums& checksums);

// Makes every checksum again from the rows as they are.
void accept_rows(SqliteConnection& connection, RowChecksums& checksums);

}  // namespace vsamt::store::sqlite
