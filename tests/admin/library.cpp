#include "tests/admin/library.h"

#include "backend/local_channel.h"
#include "engine/run_unit.h"
#include "store/open_store.h"

namespace vsamt::test {
namespace {

constexpr const char* library_ddl = R"(ADD SCHEMA LIB. ADD AREA MAIN.
ADD RECORD SHELF LOCATION MODE CALC USING SHELF-ID
  DUPLICATES NOT ALLOWED WITHIN AREA MAIN.
  02 SHELF-ID PIC X(2).
ADD RECORD BOOK LOCATION MODE VIA HOLDS SET WITHIN AREA MAIN.
  02 BOOK-ID PIC X(2). 02 TAG PIC X(2).
ADD SET HOLDS ORDER NEXT MODE CHAIN OWNER SHELF
  MEMBER BOOK MANDATORY AUTOMATIC.
ADD SET BY-ID ORDER SORTED MODE INDEX OWNER SYSTEM
  MEMBER BOOK MANDATORY AUTOMATIC KEY BOOK-ID DUPLICATES NOT ALLOWED.
ADD SET BY-TAG ORDER SORTED MODE INDEX OWNER SYSTEM
  MEMBER BOOK MANDATORY AUTOMATIC KEY TAG DUPLICATES LAST.
VALIDATE.
ADD SUBSCHEMA LIBSS OF SCHEMA LIB.
ADD AREA MAIN DEFAULT USAGE MODE SHARED UPDATE.
ADD RECORD SHELF. ADD RECORD BOOK.
ADD SET HOLDS. ADD SET BY-ID. ADD SET BY-TAG.
GENERATE.
)";

constexpr const char* library_script = R"(BIND RUN-UNIT FOR LIBSS.
MOVE 'S1' TO SHELF-ID. STORE SHELF.
MOVE 'AA' TO TAG.
MOVE 'B3' TO BOOK-ID. STORE BOOK.
MOVE 'B1' TO BOOK-ID. STORE BOOK.
FIND OWNER WITHIN HOLDS.
MOVE 'B2' TO BOOK-ID. STORE BOOK.
MOVE 'ZZ' TO TAG. MODIFY BOOK.
OBTAIN FIRST BOOK WITHIN BY-TAG.
MOVE 'QQ' TO TAG. MODIFY BOOK.
MOVE 'AA' TO TAG. MODIFY BOOK.
MOVE 'S2' TO SHELF-ID. STORE SHELF.
FINISH.
)";

void require_done(const Outcome& outcome) {
  REQUIRE_MESSAGE(outcome.code == 0, outcome.out, outcome.err);
}

std::string make_library() {
  const Workspace maker;
  maker.write("lib.ddl", library_ddl);
  maker.write("staff.cpy",
              "       01 STAFF.\n          05 ID PIC 9(3).\n          05 DEPT PIC X(3).\n"
              "          05 PAY PIC 99.\n");
  maker.write("staff.dat", "001TAX10002PAY20003TAX30");
  require_done(maker.vsamt({"schema", "compile", "lib.ddl"}));
  require_done(maker.vsamt({"dml"}, library_script));
  require_done(maker.vsamt({"migrate", "staff.dat", "--to", "STAFF", "--keys", "3,0", "--aix",
                            "3,3", "--copybook", "staff.cpy", "--recfm", "F"}));
  return maker.read("vsamt.db");
}

}  // namespace

Library::Library() {
  static const std::string made = make_library();
  write("vsamt.db", made);
}

std::string Library::books(const std::string& database) const {
  using schema::DmlVerb;
  using schema::FindStep;
  const auto reader = backend::open_local_channel({.database = path(database)});
  const auto dml = [&](schema::DmlRequest request) {
    request.subschema = "LIBSS";
    return reader->dml(request);
  };
  REQUIRE(dml({.verb = DmlVerb::bind_run_unit}).status == 0);
  static_cast<void>(dml({.verb = DmlVerb::bind_record, .record = "SHELF"}));
  static_cast<void>(dml({.verb = DmlVerb::bind_record, .record = "BOOK"}));
  REQUIRE(dml({.verb = DmlVerb::find_calc, .record = "SHELF", .data = "S1"}).status == 0);
  std::string text;
  for (const std::string set : {"HOLDS", "BY-ID", "BY-TAG"}) {
    text += set + " ";
    for (FindStep step = FindStep::first;; step = FindStep::next) {
      const auto reply =
          dml({.verb = DmlVerb::find_within, .set = set, .step = step, .obtain = true});
      if (reply.status != 0) break;
      text += reply.data->substr(0, 2) + ":" + std::to_string(raw(reply.dbkey)) + " ";
    }
  }
  return text;
}

void Library::tamper(const std::function<void(const engine::Network&)>& work) const {
  engine::DatabaseRunUnit unit(store::open_store({.database = settings.database}));
  unit.begin(store::Access::define);
  work(*unit.network("LIB"));
  unit.commit(store::WriterLock::release);
}

void Library::sql(const std::string& statements, const std::string& database) const {
  require_done(run({"sqlite3", database, ".dbconfig enable_trigger off", statements}));
}

void Library::make_format_1() const {
  sql("DROP TABLE vsamt_row_checksums;DROP TABLE vsamt_name_checksums;PRAGMA user_version=1");
}

int Library::format_of(const std::string& database) const {
  return std::stoi(run({"sqlite3", database, "PRAGMA user_version"}).out);
}

}  // namespace vsamt::test
