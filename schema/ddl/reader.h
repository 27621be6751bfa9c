#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "base/allowance.h"
#include "base/source/diagnostics.h"
#include "base/source/listing.h"
#include "base/source/token_reader.h"
#include "schema/names.h"
#include "schema/schema.h"

namespace vsamt::schema::ddl {

enum class DdlVerb { add, modify, erase };

struct Name {
  std::string text;
  Place place;
};

// Reads the parts that DDL statements share. Its methods throw SyntaxFault.
class Reader : public TokenReader {
 public:
  Reader(const Source& source, Diagnostics& diagnostics);
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;

  // Reads the `*+` comments that follow a line of `outer`.
  Reader(const Reader& outer, std::size_t line);

  // `what` is the kind of name, such as "record".
  Name name(std::string_view what, NameRule rule);

  // Keeps a clause that has no effect, in place of an earlier one that says the same thing.
  bool accept_inert(std::span<const std::string_view> phrases, InertClauses& kept);
  bool accept_documentation(InertClauses& kept);

  // Whether a level number, or a statement's verb, comes next.
  [[nodiscard]] bool at_level_number();
  [[nodiscard]] bool at_statement();

  // Whether the statement goes on. One whose period is missing ends where the next begins.
  [[nodiscard]] bool more();
  void end_statement();

  // Reports the fault of the statement that began at `start`, and skips what is left of it.
  void recover(const SyntaxFault& fault, Place start);

  void error(Place place, std::string message, std::string remedy = {});
  void warning(Place place, std::string message, std::string remedy = {});
  [[nodiscard]] std::size_t error_count() const;

  // A likely spelling among `known`, else `otherwise`.
  [[nodiscard]] std::string remedy_for(const std::string& name,
                                       const std::vector<std::string>& known,
                                       std::string otherwise = {}) const;

  // Counts a copy of this many bytes, or a search of this many items. Both throw Error.
  void note_copy(std::size_t bytes) { allowance_.spend(bytes); }
  void note_search(std::size_t items) { allowance_.spend(items / 2); }

  [[nodiscard]] const Source& source() const { return source_; }
  [[nodiscard]] Diagnostics& diagnostics() const { return diagnostics_; }
  [[nodiscard]] const PageLayout& pages() const { return pages_; }

 private:
  bool next_card(std::vector<Token>& card);

  const Source& source_;
  Diagnostics& diagnostics_;
  CardReader cards_;
  PageLayout pages_;
  Allowance allowance_{source_.name() + ": the DDL", 512};
};

}  // namespace vsamt::schema::ddl
