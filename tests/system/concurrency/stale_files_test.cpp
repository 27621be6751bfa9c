// No job empties or deletes a file, or reads on in it, over a change that it did not see.

#include "tests/engine/navigator.h"
#include "tests/system/concurrency/ledger.h"

namespace vsamt::test {
namespace {

using Opening = LedgerFile::Open;

constexpr std::string_view in_use = "168";

TEST_CASE_FIXTURE(Ledgers, "a file is not emptied over a change that the job did not see") {
  LedgerJob job(*this);
  CHECK(job.f.read_all() == "01100 02200 03300");
  SUBCASE("an update") { rewrite("F", "02250"); }
  SUBCASE("an insertion") { insert("F", "04400"); }
  SUBCASE("an erasure") { erase("F", "02"); }
  SUBCASE("a reload") { load("F", "01100 02200 03333"); }
  const std::string changed = contents("F");
  CHECK(job.f.open(Opening::output) == in_use);
  CHECK(job.f.message == Containing{"F was left as it is, because another job has changed it"});
  job.unit.finish();
  CHECK(contents("F") == changed);

  // A look at one record does not make up for the others.
  REQUIRE(job.f.open(Opening::input) == "ok");
  CHECK(job.f.next() == "01100");
  job.f.close();
  CHECK(job.f.open(Opening::output) == in_use);

  CHECK(job.f.read_all() == changed);
  CHECK(job.f.open(Opening::output) == "ok");
}

TEST_CASE_FIXTURE(Ledgers, "a file that the job has not read, or has changed itself, is emptied") {
  LedgerJob job(*this);
  REQUIRE(job.f.open(Opening::update) == "ok");
  CHECK(job.f.read("01") == "01100");
  CHECK(job.f.rewrite("01110") == "ok");
  job.unit.commit();
  CHECK(job.f.erase("02") == "ok");
  job.unit.rollback();
  job.f.close();
  job.unit.finish();
  rewrite("G", "02250");
  CHECK(job.f.open(Opening::output) == "ok");
  CHECK(job.g.open(Opening::output) == "ok");
  job.f.close();
  job.g.close();
  job.unit.finish();

  insert("F", "07700");
  CHECK(job.f.open(Opening::output) == "ok");
}

TEST_CASE_FIXTURE(Ledgers, "a file is not deleted over a change that the job did not see") {
  LedgerJob job(*this);
  protocol::Channel& own = job.unit.channel();
  CHECK(job.f.read_all() == "01100 02200 03300");
  rewrite("F", "02250");
  CHECK(error_of([&] { own.define(dictionary::delete_cluster(*own.find_data_set("F"), own)); }) ==
        Containing{"F was left as it is"});
  job.unit.finish();
  CHECK(contents("F") == "01100 02250 03300");
}

TEST_CASE_FIXTURE(Ledgers, "definitions are stored only if the dictionary is as it was read") {
  LedgerJob job(*this);
  protocol::Channel& own = job.unit.channel();
  const dictionary::ClusterSpec spec{
      .entry = {.name = "H"}, .record_length = 9, .key = {.segments = {{0, 1}}}};
  int plans = 0;
  const bool defined = own.define_as_planned([&]() -> std::optional<dictionary::Definitions> {
    if (own.find_data_set("H")) return std::nullopt;
    const dictionary::Definitions definitions = dictionary::define_cluster(spec, own);
    ++plans;
    define_ledger("H");
    load("H", "01100");
    return definitions;
  });
  job.unit.finish();
  CHECK(!defined);
  CHECK(plans == 1);
  CHECK(contents("H") == "01100");
}

TEST_CASE_FIXTURE(Ledgers, "a reader that turns writer does not browse on into a later state") {
  LedgerJob job(*this);
  REQUIRE(job.f.open(Opening::input) == "ok");
  CHECK(job.f.next() == "01100");
  std::string wanted = "refused";
  SUBCASE("after a reload") { load("F", "01007 02007 03007"); }
  SUBCASE("after an update") { rewrite("F", "01150"); }
  SUBCASE("but it does if only another file has changed") {
    rewrite("G", "01150");
    wanted = "02200";
  }
  REQUIRE(job.g.open(Opening::update) == "ok");
  const std::string next = job.f.next();
  CHECK((job.f.message.find("read it again from the start") != std::string::npos ? "refused"
                                                                                 : next) == wanted);
  CHECK(job.f.read("03").starts_with("03"));
}

TEST_CASE_FIXTURE(Ledgers, "a browse does not go on, after a commit, in a file that was reloaded") {
  LedgerJob job(*this);
  REQUIRE(job.f.open(Opening::input) == "ok");
  CHECK(job.f.next() == "01100");
  job.unit.commit();
  load("F", "01007 02007 03007");
  CHECK(job.f.next() != "02007");
  CHECK(job.f.message == Containing{"changed or replaced the file"});
}

TEST_CASE_FIXTURE(Ledgers, "a ROLLBACK after OPEN OUTPUT brings no old record back among the new") {
  LedgerJob job(*this);
  REQUIRE(job.f.open(Opening::output) == "ok");
  CHECK(job.f.write("04400") == "ok");
  job.unit.rollback();
  std::string wanted = "05500";
  SUBCASE("if it writes on") { CHECK(job.f.write("05500") == "ok"); }
  SUBCASE("after a commit too") {
    job.unit.commit();
    CHECK(job.f.write("05500") == "ok");
    job.unit.commit();
    CHECK(job.f.write("06600") == "ok");
    job.unit.rollback();
    CHECK(job.f.write("07700") == "ok");
    wanted = "05500 07700";
  }
  SUBCASE("and they all stay if it only closes the file") { wanted = "01100 02200 03300"; }
  job.f.close();
  job.unit.finish();
  CHECK(contents("F") == wanted);
}

TEST_CASE_FIXTURE(Ledgers, "taking a lock makes what has been read ahead current") {
  let_writers_run_together();
  load("G", "01100 02200 03300 04400 05500 06600 07700");
  LedgerJob job(*this);
  REQUIRE(job.f.open(Opening::update) == "ok");
  REQUIRE(job.g.open(Opening::input) == "ok");
  for (const char* record : {"01100", "02200", "03300"}) CHECK(job.g.next() == record);
  rewrite("G", "04450");
  SUBCASE("a READ's") { CHECK(job.f.read("01") == "01100"); }
  SUBCASE("a WRITE's") { CHECK(job.f.write("09900") == "ok"); }
  CHECK(job.g.next() == "04450");
}

TEST_CASE_FIXTURE(Ledgers, "a file that was read and then deleted leaves no counter behind") {
  LedgerJob job(*this);
  CHECK(job.f.read_all() == "01100 02200 03300");
  job.unit.finish();
  SUBCASE("by the same job") {
    protocol::Channel& own = job.unit.channel();
    own.define(dictionary::delete_cluster(*own.find_data_set("F"), own));
  }
  SUBCASE("by another") {
    REQUIRE(vsamt({"idcams"}, " DELETE F\n").code == 0);
    REQUIRE(job.g.open(Opening::update) == "ok");
    CHECK(job.g.rewrite("01110") == "ok");
    job.g.close();
  }
  job.unit.finish();
  CHECK(vsamt({"check"}).code == 0);
}

TEST_CASE_FIXTURE(Ledgers, "DML's currency does not pass to the records of a reload") {
  LedgerJob job(*this);
  Navigator dml(job.unit, "F");
  REQUIRE(dml("FIND FIRST F-REC WITHIN F-NDX").starts_with("0000"));
  job.unit.finish();
  load("F", "07700 08800");
  SUBCASE("a walk of a set") { CHECK(dml("OBTAIN NEXT F-REC WITHIN F-NDX") == "0306"); }
  SUBCASE("a walk of an area") { CHECK(dml("OBTAIN NEXT F-REC WITHIN F-AREA") == "0306"); }
  SUBCASE("ERASE") { CHECK(dml("ERASE F-REC") == "0213"); }
  CHECK(dml("OBTAIN FIRST F-REC WITHIN F-NDX. OBTAIN NEXT F-REC WITHIN F-NDX").starts_with("0000"));
  CHECK(dml.areas["F-REC"] == "08800");
  job.unit.finish();
  CHECK(contents("F") == "07700 08800");
}

}  // namespace
}  // namespace vsamt::test
