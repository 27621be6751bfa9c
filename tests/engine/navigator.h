#pragma once

#include <map>
#include <string>
#include <string_view>

#include "frontend/dml/session.h"
#include "tests/support/check.h"
#include "tests/support/database.h"

namespace vsamt::test {

// A DML program whose records are plain text, each known by its first two characters.
class Navigator {
 public:
  enum class Binding { all_records, no_records };

  Navigator(frontend::RunUnit& run_unit, const std::string& subschema,
            Binding binding = Binding::all_records);
  ~Navigator() { sessions_->forget(this); }
  Navigator(const Navigator&) = delete;
  Navigator& operator=(const Navigator&) = delete;

  // Runs statements, and gives the last one's status: "0326", or with the record reached, "0000
  // E1". Literals stand for keys, and a record's two characters for its db-key: FIND DB-KEY E1.
  // ACCEPT and RETURN show the record whose db-key they give, or "-".
  std::string operator()(std::string_view statements);

  // Fills the record's area, then runs `verb` on the record.
  std::string with(const std::string& verb, const std::string& record, std::string_view text);
  std::string store(const std::string& record, std::string_view text) {
    return with("STORE", record, text);
  }

  // Current of each, between blanks. "" is the run unit, and "-" is no record.
  std::string currents(std::initializer_list<std::string> names);

  // The members of the set's current occurrence, between blanks. This moves currency.
  std::string members(const std::string& set);

  std::map<std::string, std::string> areas;
  std::map<std::string, schema::ShortKey> dbkeys;
  schema::DmlReply reply;

 private:
  [[nodiscard]] std::string label_of(schema::ShortKey dbkey) const;

  std::shared_ptr<frontend::dml::DmlSessions> sessions_;
  frontend::dml::DmlSession& session_;
  schema::DmlScope scope_;
};

// tests/engine/works.ddl, with these records:
//
//   D1 owns E2 (ANNE), E1 (BERT) and E3 (CARL); D2 owns E4 (ANNE); D3 owns nothing.
//   E1 owns J1, N1 and J2. C1 owns E1.
//
// It is committed, and every currency is null.
struct Works {
  Works();

  TestDatabase db;
  Navigator dml;
};

// Compiles a file of the checkout into the database, and gives the database's run unit.
frontend::RunUnit& with_schema(TestDatabase& db, std::string_view path);

}  // namespace vsamt::test
