#pragma once

#include <string>
#include <string_view>

#include "store/sqlite/dictionary_rows.h"

// A view's checksum covers its SQL and its rows of vsamt_columns.
namespace vsamt::store::sqlite {

inline constexpr std::string_view view_checksum_kind = "sql view";

// For a view that has just been made.
void add_view_checksum(SqliteConnection& connection, NameChecksums& checksums,
                       std::string_view owner, const std::string& view, std::string_view sql);

// Records that vsamt_numbers counts at least up to `highest`.
void note_numbers(NameChecksums& checksums, std::uint64_t highest);

// For all the views of a format 1 file.
void add_view_checksums(SqliteConnection& connection, NameChecksums& checksums);

// Throws Damage if a view, the list of its columns or vsamt_numbers has changed.
void verify_views(SqliteConnection& connection, NameChecksums& checksums);

// Drops all of those, so that they can be made again.
void drop_all_views(SqliteConnection& connection, NameChecksums& checksums);

}  // namespace vsamt::store::sqlite
