// COBOL's record locks, under the central version.

#include "tests/frontend/cobol/rig.h"

namespace vsamt::test {
namespace {

struct ServedRig : Rig {
  ServedRig() {
    if (in_local_mode()) start_central_version();
    load_k();
    write("q", "K OPEN I-O\nK START prime = 20\nK NEXT LOCK\nK CLOSE\n");
    write("q.sh", driver() + " < q | grep NEXT\n");
  }
};

TEST_CASE_FIXTURE(ServedRig, "F6 READ WITH LOCK gives 51 until the other program has closed") {
  expect(R"(K OPEN I-O -> 00
            K READ prime 20 -> 00 20Y
            = K NEXT LOCK -> 51
            - SYSTEM sh q.sh -> 00
            K CLOSE -> 00
            = K NEXT LOCK -> 00 20Y
            - SYSTEM sh q.sh -> 00)");
}

TEST_CASE_FIXTURE(ServedRig, "UNLOCK and a READ by another key end a READ's lock") {
  expect(R"(K OPEN I-O -> 00
            K READ prime 20 -> 00 20Y
            K UNLOCK -> 00
            = K NEXT LOCK -> 00 20Y
            - SYSTEM sh q.sh -> 00
            K READ prime 20 -> 00 20Y
            K READ alt ..Z -> 00 40Z
            = K NEXT LOCK -> 00 20Y
            - SYSTEM sh q.sh -> 00
            K CLOSE -> 00)");
}

TEST_CASE_FIXTURE(ServedRig, "F6 a wait that runs out gives 93, and undoes the program's changes") {
  environment["VSAMT_WAIT"] = "0";
  write("q",
        "K OPEN I-O\nK WRITE 50Q\nK READ prime 20\nK READ prime 30\n- ROLLBACK\n"
        "K READ prime 50\nK REWRITE 40Q\nK CLOSE\n");
  write("q.sh", driver() + " < q | grep READ\n");
  const Outcome outcome = play(R"(K OPEN I-O -> 00
                                  K REWRITE 20P -> 00
                                  K READ prime 10 -> 00 10X
                                  = K READ prime 20 -> 93
                                  = K READ prime 30 -> 93
                                  = K READ prime 50 -> 23
                                  - SYSTEM sh q.sh -> 00
                                  K CLOSE -> 00)");
  CHECK(outcome.err == Containing{"for over 0 s"});
  CHECK(records_of_k() == "10X 20P 30X 40Q");
}

TEST_CASE_FIXTURE(ServedRig, "F6 a reader beside a writer sees the last commit, without waiting") {
  write("q", "K OPEN INPUT\nK READ prime 20\n");
  write("q.sh", driver() + " < q | grep READ\n");
  expect(R"(K OPEN I-O -> 00
            K REWRITE 20P -> 00
            = K READ prime 20 -> 00 20Y
            - SYSTEM sh q.sh -> 00
            K CLOSE -> 00
            = K READ prime 20 -> 00 20P
            - SYSTEM sh q.sh -> 00)");
}

TEST_CASE_FIXTURE(ServedRig, "COMMIT ends the locks of READ and of REWRITE") {
  expect(R"(K OPEN I-O -> 00
            K REWRITE 20P -> 00
            K READ prime 20 -> 00 20P
            - COMMIT -> 00
            = K NEXT LOCK -> 00 20P
            - SYSTEM sh q.sh -> 00)");
}

TEST_CASE_FIXTURE(ServedRig,
                  "EXTEND of a relative file goes on behind what another job has added") {
  write("q", "Q OPEN EXTEND\nQ WRITE two\nQ CLOSE\n");
  write("q.sh", driver() + " < q | grep WRITE\n");
  expect(R"(Q OPEN OUTPUT -> 00
            Q WRITE one -> 00 @1
            Q CLOSE -> 00
            Q OPEN EXTEND -> 00
            = Q WRITE two -> 00 @2
            - SYSTEM sh q.sh -> 00
            Q WRITE end -> 00 @3
            Q CLOSE -> 00)");
}

TEST_CASE_FIXTURE(ServedRig, "a file open INPUT takes no locks") {
  expect(R"(K OPEN INPUT -> 00
            K READ prime 20 -> 00 20Y
            = K NEXT LOCK -> 00 20Y
            - SYSTEM sh q.sh -> 00
            K CLOSE -> 00)");
}

}  // namespace
}  // namespace vsamt::test
