// DML beside a job that has one record type of the schema as a file, exclusively.

#include "frontend/acb/rpl.h"
#include "runtime/connect.h"
#include "tests/engine/navigator.h"

namespace vsamt::test {
namespace {

using protocol::AcbError;

struct StaffFile : Works {
  StaffFile() {
    REQUIRE(dml("FINISH") == "0000");
    db.define_ddl(
        "MODIFY SCHEMA WORKS. ADD SET DEPT-NDX ORDER SORTED MODE INDEX\n"
        "OWNER SYSTEM MEMBER DEPT KEY DEPT-ID DUPLICATES NOT ALLOWED. VALIDATE.\n"
        "MODIFY SUBSCHEMA WHOLE. ADD SET DEPT-NDX. GENERATE.");
    for (const std::string name : {"EMP", "DEPT"}) {
      db.define_fmt("FMT NAME IS " + name + ". FILE TYPE IS KSDS. KEY LENGTH IS 2.\n" +
                    "KEY POSITION IS 0. RECORD NAME IS " + name + ". SET NAME IS " + name +
                    "-NDX.");
    }
    db.settings.wait_seconds = 0;
    job = runtime::utility_run_unit(db.settings);
    staff.emplace(*job);
  }

  static AcbError open(frontend::Acb& acb, const std::string& fmt, protocol::Sharing sharing) {
    return acb.open(fmt, {.kind = frontend::Dd::Kind::database, .file = {{}, fmt, "WHOLE"}},
                    {.output = true, .sharing = sharing});
  }

  std::unique_ptr<frontend::RunUnit> job;
  std::optional<frontend::Acb> staff;
};

TEST_CASE_FIXTURE(StaffFile, "an erasure cannot take members out of a file that another job has") {
  REQUIRE(open(*staff, "EMP", protocol::Sharing::exclusive) == AcbError::none);
  job->finish();
  const auto rival = runtime::utility_run_unit(db.settings);
  {
    Navigator program(*rival, "WHOLE");
    CHECK(program.store("DEPT", "D4") == "0000 D4");
    CHECK(program("FIND FIRST DEPT WITHIN DEPT-NDX. ERASE DEPT ALL") == "0266");
    CHECK(program.reply.message == Containing{"the file of record EMP is in use by"});
    CHECK(program("ROLLBACK") == "0000");
  }
  frontend::Acb departments(*rival);
  REQUIRE(open(departments, "DEPT", protocol::Sharing::as_defined) == AcbError::none);
  frontend::Rpl rpl(departments);
  rpl.options.intent = protocol::Intent::update;
  char area[2];
  REQUIRE(rpl.get(area) == protocol::Feedback::ok);
  CHECK(rpl.erase() == protocol::Feedback::held);
}

TEST_CASE_FIXTURE(StaffFile, "READY for update has its area's files until FINISH") {
  const auto is_free = [&] {
    const bool opened = open(*staff, "EMP", protocol::Sharing::exclusive) == AcbError::none;
    static_cast<void>(staff->close());
    job->finish();
    return opened;
  };
  REQUIRE(dml("BIND RUN-UNIT. READY SIDE-AREA USAGE-MODE IS UPDATE") == "0000");
  db.run_unit().finish();
  CHECK(is_free());
  REQUIRE(dml("READY MAIN-AREA USAGE-MODE IS UPDATE") == "0000");
  db.run_unit().finish();
  CHECK_FALSE(is_free());
  REQUIRE(dml("FINISH") == "0000");
  CHECK(is_free());
}

}  // namespace
}  // namespace vsamt::test
