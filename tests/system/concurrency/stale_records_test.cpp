// A write is checked against what was read, whatever became of the lock.

#include "tests/system/concurrency/ledger.h"

namespace vsamt::test {
namespace {

using OpenMode = LedgerFile::Open;

// A job that has read every record of F, and holds nothing.
struct AfterReading : Ledgers {
  AfterReading() {
    REQUIRE(job.f.read_all() == "01100 02200 03300");
    job.unit.finish();
  }

  LedgerJob job{*this};
};

TEST_CASE_FIXTURE(AfterReading, "a write over another job's change is refused as a deadlock is") {
  rewrite("F", "02250");
  REQUIRE(job.f.open(OpenMode::update) == "ok");
  CHECK(job.f.rewrite("01110") == "ok");
  SUBCASE("REWRITE") { CHECK(job.f.rewrite("02190") == "8/20"); }
  SUBCASE("DELETE") { CHECK(job.f.erase("02") == "8/20"); }
  CHECK(job.f.message == Containing{"'02' was not written, because another job has changed it"});
  CHECK(job.f.read("03") == "8/20");
  CHECK(error_of([&] { job.unit.commit(); }) == Containing{"rolled back"});
  CHECK(contents("F") == "01100 02250 03300");
}

TEST_CASE_FIXTURE(AfterReading, "only reading the record again cures a refusal") {
  rewrite("F", "02250");
  REQUIRE(job.f.open(OpenMode::update) == "ok");
  for (int attempt = 0; attempt < 2; ++attempt) {
    CHECK(job.f.rewrite("02190") == "8/20");
    job.unit.rollback();
  }
  CHECK(job.f.read("02") == "02250");
  CHECK(job.f.rewrite("02240") == "ok");
  job.unit.finish();
  CHECK(contents("F") == "01100 02240 03300");
}

TEST_CASE_FIXTURE(AfterReading, "a record is known by its key, wherever it has been stored since") {
  SUBCASE("deleted and written again") {
    erase("F", "02");
    insert("F", "02250");
  }
  SUBCASE("reloaded") { load("F", "00000 01100 02250 03300"); }
  SUBCASE("deleted, defined and loaded") {
    define(dictionary::delete_cluster(*channel().find_data_set("F"), channel()));
    define_ledger("F");
    load("F", "00000 01100 02250 03300");
  }
  SUBCASE("loaded under another name, which then changed") {
    define_ledger("NEW");
    load("NEW", "00000 01100 02250 03300");
    REQUIRE(vsamt({"idcams"}, " DELETE F\n ALTER NEW NEWNAME(F)\n").code == 0);
  }
  REQUIRE(job.f.open(OpenMode::update) == "ok");
  CHECK(job.f.rewrite("01110") == "ok");
  CHECK(job.f.rewrite("02190") == "8/20");
}

TEST_CASE_FIXTURE(AfterReading, "what a job has written and committed counts as read") {
  REQUIRE(job.f.open(OpenMode::update) == "ok");
  CHECK(job.f.rewrite("02210") == "ok");
  job.unit.finish();
  CHECK(job.f.rewrite("02220") == "ok");
  job.unit.finish();
  rewrite("F", "02200");
  CHECK(job.f.rewrite("02230") == "8/20");
}

TEST_CASE_FIXTURE(AfterReading, "a job's own rollback is no change by another") {
  rewrite("G", "01111");
  REQUIRE(job.f.open(OpenMode::update) == "ok");
  CHECK(job.f.rewrite("01110") == "ok");
  CHECK(job.f.read("01") == "01110");
  CHECK(job.f.erase("02") == "ok");
  job.unit.rollback();
  CHECK(job.f.rewrite("01120") == "ok");
  CHECK(job.f.rewrite("02220") == "ok");
}

TEST_CASE_FIXTURE(Ledgers, "a write with no read before it stays legal") {
  LedgerJob job(*this);
  REQUIRE(job.f.open(OpenMode::update) == "ok");
  CHECK(job.f.read("01") == "01100");
  CHECK(job.f.rewrite("02210") == "ok");
  CHECK(job.f.write("04400") == "ok");
  job.unit.finish();
  for (const char* record : {"02250", "03350", "04450"}) rewrite("F", record);
  CHECK(job.f.rewrite("02220") == "ok");
  CHECK(job.f.erase("03") == "ok");
  CHECK(job.f.rewrite("04420") == "ok");
}

TEST_CASE_FIXTURE(AfterReading, "the next task of a run unit does not inherit its reads") {
  job.unit.forget_reads();
  rewrite("F", "02250");
  REQUIRE(job.f.open(OpenMode::update) == "ok");
  CHECK(job.f.erase("02") == "ok");
}

TEST_CASE_FIXTURE(Ledgers, "a lock that ended with the next READ protects nothing, and need not") {
  let_writers_run_together();
  LedgerJob job(*this);
  REQUIRE(job.f.open(OpenMode::update) == "ok");
  CHECK(job.f.read("01") == "01100");
  SUBCASE("another READ") { CHECK(job.f.read("02") == "02200"); }
  SUBCASE("a failed READ") { CHECK(job.f.read("09") == "8/16"); }
  SUBCASE("a COMMIT") { job.unit.commit(); }
  rewrite("F", "01150");
  CHECK(job.f.rewrite("01090") == "8/20");
}

}  // namespace
}  // namespace vsamt::test
