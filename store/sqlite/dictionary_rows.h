#pragma once

#include <optional>
#include <string>
#include <vector>

#include "store/sqlite/connection.h"
#include "store/sqlite/format.h"

namespace vsamt::store::sqlite {

// The checksums of what has a name rather than a number: dictionary entries and views.
class NameChecksums {
 public:
  explicit NameChecksums(SqliteConnection& connection);

  // 0 if there is none.
  [[nodiscard]] std::uint64_t get(std::string_view kind, std::string_view name);
  [[nodiscard]] std::vector<std::string> names(std::string_view kind);
  void set(std::string_view kind, std::string_view name, std::uint64_t checksum);
  void remove(std::string_view kind, std::string_view name);

 private:
  SqlStatement get_;
  SqlStatement names_;
  SqlStatement set_;
  SqlStatement remove_;
};

// The dictionary. A read throws Damage unless the entries and their checksums agree, on what is
// absent too.
class DictionaryRows {
 public:
  DictionaryRows(SqliteConnection& connection, FormatNumber& format);

  [[nodiscard]] std::optional<Buffer> get(std::string_view kind, std::string_view name);
  [[nodiscard]] std::vector<std::string> names(std::string_view kind);
  void put(std::string_view kind, std::string_view name, Bytes value);
  void remove(std::string_view kind, std::string_view name);

  // Gives each entry of a format 1 file its checksum.
  void add_checksums();

  [[nodiscard]] NameChecksums& checksums() { return checksums_; }

 private:
  SqliteConnection& connection_;
  FormatNumber& format_;
  NameChecksums checksums_;
  SqlStatement get_;
  SqlStatement names_;
  SqlStatement put_;
  SqlStatement remove_;
};

}  // namespace vsamt::store::sqlite
