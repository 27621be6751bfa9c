// What a position is worth while other jobs change the file.

#include "tests/backend/server/client.h"

namespace vsamt::test {
namespace {

using protocol::Feedback;
using protocol::Intent;

TEST_CASE_FIXTURE(Served, "the GET after a POINT for update gives the record that was found") {
  Client p(*this);
  Client q(*this);
  p.update.options = {.intent = Intent::update};
  p.update.key = "02";
  REQUIRE(p.update.point() == Feedback::ok);
  auto erasing = in_background([&] { return q.erase("02") + " " + q.commit(); });
  await_waiters(1);
  char area[12];
  REQUIRE(p.update.get(area) == Feedback::ok);
  CHECK(Bytes(area, p.update.record_length()) == "02B200");
  CHECK(p.update.endreq() == Feedback::ok);
  CHECK(erasing.get() == "ok ok");
}

TEST_CASE_FIXTURE(Served, "a POINT for update waits to learn whether its record is erased") {
  Client p(*this);
  Client q(*this);
  q.erase("02");
  p.update.options = {.intent = Intent::update};
  p.update.key = "02";
  auto pointing = in_background([&] { return p.update.point(); });
  await_waiters(1);
  q.commit();
  CHECK(pointing.get() == Feedback::not_found);
}

TEST_CASE_FIXTURE(Served,
                  "a browse does not go on into a file that was deleted and defined again") {
  const auto replace = [&](std::string_view lines) {
    write("in", lines);
    const Outcome outcome =
        vsamt({"idcams", "-", "--dd", "IN=in,FILEDATA=TEXT"},
              " DELETE ACCT\n DEFINE CLUSTER(NAME(ACCT) KEYS(2 0) RECSZ(6 12))\n"
              " REPRO INFILE(IN) OUTDATASET(ACCT)\n");
    REQUIRE_MESSAGE(outcome.code == 0, outcome.out << outcome.err);
  };
  replace("01old\n02old\n");
  Client p(*this);
  CHECK(p.next() == "01old");
  p.commit();
  replace("01new\n02new\n");
  CHECK(p.next().starts_with("12/"));
  CHECK(p.browse.message() == Containing{"changed or replaced the file"});
}

TEST_CASE_FIXTURE(Served, "a SORT of a file into itself keeps what a running job commits") {
  write("sort.jcl", R"(//TIDY JOB
//SORT EXEC PGM=SORT
//SORTIN DD DSN=ACCT,DISP=SHR
//SORTOUT DD DSN=ACCT,DISP=SHR
//SYSOUT DD SYSOUT=*
//SYSIN DD *
  SORT FIELDS=(5,2,CH,A)
)");
  Client p(*this);
  p.rewrite("02B222");
  auto sorting = in_background([&] { return vsamt({"submit", "sort.jcl"}); });
  await_waiters(1);
  p.commit();
  CHECK(sorting.get().code == 0);
  CHECK(Client(*this).scan() == "01A100 02B222 03C300");
}

}  // namespace
}  // namespace vsamt::test
