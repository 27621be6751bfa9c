#include "tests/frontend/cobol/rig.h"
#include "tests/support/central_version.h"
#include "tests/support/chosen_store.h"

namespace vsamt::test {
namespace {

const std::string with_50 = std::string(loaded_k) + " 50X";
const std::string write_50 = "K OPEN I-O -> 00\n K WRITE 50X -> 02\n";

// Makes "- SYSTEM sh other" run a second driver on the script.
void other_program(const Rig& rig, const std::string& script) {
  rig.write("other", "'" + driver() + "' <<END | sed 's/ ->/:/'\n" + script + "\nEND\n");
}

TEST_CASE_FIXTURE(LoadedRig, "T19 a normal end commits open files, whatever the return code") {
  const Outcome outcome = play(write_50 + "- RC 8 -> 00");
  CHECK(outcome.code == 8);
  CHECK(outcome.err == "");
  if (in_local_mode()) CHECK_FALSE(exists("vsamt.db-wal"));
  CHECK(records_of_k() == with_50);
}

TEST_CASE_FIXTURE(LoadedRig, "T19 F5 an abend, a runtime error or a signal rolls back") {
  CHECK(play(write_50 + "- CALL CEE3ABD").err == Containing{"abend U0999"});
  for (const std::string ending :
       {"CALL CEE3ABD", "CALL ILBOABN0", "CALL NOWHERE", "SIGNAL 15", "SIGNAL 9"}) {
    CAPTURE(ending);
    CHECK(play(write_50 + "- " + ending).code != 0);
    CHECK(records_of_k() == loaded_k);
  }
  expect("K OPEN I-O -> 00\n K READ alt ..X -> 02 30X\n K NEXT -> 00 10X");
}

TEST_CASE_FIXTURE(LoadedRig, "T19 only the last CLOSE commits, and none under --commit end") {
  play(write_50 + "S OPEN INPUT -> 00\n K CLOSE -> 00\n - SIGNAL 9");
  CHECK(records_of_k() == loaded_k);
  options = {"--commit", "end"};
  play(write_50 + "K CLOSE -> 00\n - CALL CEE3ABD");
  CHECK(records_of_k() == loaded_k);
  expect(write_50 + "K CLOSE -> 00");
  CHECK(records_of_k() == with_50);
  options.clear();
  play("K OPEN I-O -> 00\n K DELETE 50 -> 00\n K CLOSE -> 00\n - SIGNAL 9");
  CHECK(records_of_k() == loaded_k);
}

TEST_CASE_FIXTURE(LoadedRig, "F5 COMMIT and ROLLBACK keep files open and positions in place") {
  play(write_50 + R"(K READ prime 10 -> 00 10X
                     - COMMIT -> 00
                     K DELETE 20 -> 00
                     - ROLLBACK -> 00
                     K NEXT -> 00 20Y
                     K DELETE 30 -> 00
                     - SIGNAL 9)");
  CHECK(records_of_k() == with_50);
  expect("K OPEN INPUT -> 00\n K READ alt ..X -> 02 30X\n K NEXT -> 02 10X\n K NEXT -> 00 50X");
}

TEST_CASE_FIXTURE(LoadedRig, "an abend undoes OPEN OUTPUT, and the definition that it made") {
  play("W OPEN OUTPUT -> 00\n W WRITE 99Q -> 00\n V OPEN OUTPUT -> 00\n - CALL CEE3ABD");
  CHECK(records_of_k() == loaded_k);
  play("V OPEN INPUT -> 35");
}

TEST_CASE_FIXTURE(LoadedRig,
                  "an exit procedure's work on an EXTERNAL file is part of a normal end") {
  expect(write_50 + "- EXIT-PROC tidy -> 00");
  CHECK(records_of_k() == with_50 + " 88X");
}

TEST_CASE_FIXTURE(LoadedRig, "an exit or error procedure cannot commit a run that has failed") {
  for (const char* ending :
       {"- EXIT-PROC tidy -> 00\n - CALL NOWHERE", "- EXIT-PROC tidy -> 00\n - CALL CEE3ABD",
        "- ERROR-PROC tidy -> 00\n - CALL NOWHERE", "- EXIT-PROC stumble -> 00"}) {
    CAPTURE(ending);
    CHECK(play(write_50 + ending).code != 0);
    CHECK(records_of_k() == loaded_k);
  }
}

TEST_CASE_FIXTURE(LoadedRig,
                  "a C host commits by return, exit or cob_tidy, but not from a handler") {
  const std::string host = compiled("host", {"-x", "host.c", "STEP.cob"});
  CHECK(start({host, "quit"}).code == 0);
  CHECK(start({host, "handler"}).code == 12);
  CHECK(records_of_k() == loaded_k);
  for (const std::string ending : {"return", "exit", "tidy"}) {
    CAPTURE(ending);
    CHECK(start({host, ending}).code == (ending == "exit" ? 3 : 0));
    CHECK(records_of_k() == with_50);
    expect("K OPEN I-O -> 00\n K DELETE 50 -> 00");
  }
}

TEST_CASE_FIXTURE(LoadedRig, "F6 a reader sees the last commit, and a second writer gets 93" *
                                 doctest::skip(!in_local_mode())) {
  environment["VSAMT_WAIT"] = "0";
  other_program(*this, "K OPEN I-O\nK OPEN INPUT\nK READ prime 50");
  const Outcome outcome = play(write_50 + R"(= K OPEN I-O: 93
                                             = K OPEN INPUT: 00
                                             = K READ prime 50: 23
                                             - SYSTEM sh other -> 00
                                             K CLOSE -> 00
                                             = K OPEN I-O: 00
                                             = K OPEN INPUT: 41
                                             = K READ prime 50: 00 50X
                                             - SYSTEM sh other -> 00)");
  CHECK(outcome.err == Containing{"status 93"});
}

TEST_CASE_FIXTURE(LoadedRig, "F6 a reader goes on with the old records while another reloads") {
  other_program(*this, "K OPEN OUTPUT\nK WRITE 25Q");
  expect(R"(K OPEN INPUT -> 00
            K NEXT -> 00 10X
            = K OPEN OUTPUT: 00
            = K WRITE 25Q: 00
            - SYSTEM sh other -> 00
            K NEXT -> 00 20Y
            K READ alt ..Z -> 00 40Z
            K CLOSE -> 00
            K OPEN INPUT -> 00
            K NEXT -> 00 25Q)");
}

TEST_CASE_FIXTURE(LoadedRig, "a forked child can neither use nor end its parent's work") {
  const Outcome outcome = play(write_50 + R"(= child: 30
                                             - FORK -> 00
                                             K READ prime 50 -> 00 50X
                                             - ROLLBACK -> 00
                                             K WRITE 60A -> 00)");
  CHECK(outcome.err == Containing{"forked"});
  CHECK(records_of_k() == std::string(loaded_k) + " 60A");
}

TEST_CASE_FIXTURE(LoadedRig, "a child forked between transactions is a run unit of its own") {
  expect(write_50 + "K CLOSE -> 00\n = child: 00\n - FORK -> 00");
  CHECK(records_of_k() == with_50 + " 77X");
}

TEST_CASE_FIXTURE(LoadedRig,
                  "a commit that fails gives CLOSE a bad status and ends the run non-zero") {
  std::string script = "K OPEN I-O\nK WRITE 50X\nV OPEN OUTPUT\nK CLOSE\n";
  if (on_postgres()) {
    write("cut.sql", cut_connections_sql);
    script += "- SYSTEM psql -Xf cut.sql $VSAMT_DB\nV CLOSE\n";
  } else {
    const pid_t server = server_process(*this);
    const std::string writer = server != 0 ? std::to_string(server) : "$PPID";
    script += "- SYSTEM prlimit --pid " + writer + " --fsize=1000\nV CLOSE\n";
  }
  const Outcome outcome = start({"sh", "-c", "trap '' XFSZ; exec \"$0\"", driver()}, script);
  CHECK(outcome.out == Containing{"V CLOSE -> 30"});
  CHECK(outcome.code == 12);
  CHECK(records_of_k() == loaded_k);
}

}  // namespace
}  // namespace vsamt::test
