#include <algorithm>

#include "frontend/cobol/status.h"
#include "tests/frontend/cobol/rig.h"

namespace vsamt::test {
namespace {

using dictionary::Organization;

// K is defined, as IDCAMS would define it, and has never been loaded.
struct DefinedRig : Rig {
  DefinedRig() {
    options.clear();
    define(cluster_k());
  }
};

TEST_CASE("each VSAM code has IBM's file status") {
  using frontend::cobol::status_for;
  const std::map<int, int> by_reason = {
      {4, 10},   {8, 22},   {12, 21},  {16, 23},  {20, 93},  {24, 30},  {28, 24},
      {40, 93},  {64, 93},  {68, 92},  {72, 92},  {76, 92},  {80, 92},  {84, 92},
      {88, 46},  {92, 43},  {96, 21},  {100, 44}, {104, 92}, {108, 44}, {112, 92},
      {116, 92}, {192, 23}, {196, 92}, {200, 92}, {204, 92}};
  for (const protocol::FeedbackRow& row : protocol::feedback_rows) {
    int expected = by_reason.contains(row.reason_code) ? by_reason.at(row.reason_code) : 90;
    if (row.return_code == 0) expected = row.reason_code == 0 ? 0 : 2;
    if (row.return_code == 12) expected = 30;
    CHECK_MESSAGE(int{raw(status_for(row.feedback))} == expected, row.meaning);
  }
  const std::map<int, int> by_open_error = {{128, 35}, {136, 93}, {148, 35}, {152, 91}, {160, 95},
                                            {168, 93}, {188, 95}, {196, 35}, {232, 37}};
  for (const auto& row : by_open_error) {
    CHECK(int{raw(status_for(static_cast<protocol::AcbError>(row.first)))} == row.second);
  }
}

TEST_CASE_FIXTURE(LoadedRig, "F1 C11 reading backwards") {
  expect(R"(K OPEN INPUT -> 00
            K PREVIOUS -> 10
            K START prime <= 35 -> 00
            K PREVIOUS -> 00 30X
            K PREVIOUS -> 00 20Y
            K PREVIOUS -> 00 10X
            K PREVIOUS -> 10
            K PREVIOUS -> 46
            K NEXT -> 00 10X
            K START prime <= 30 -> 00
            K PREVIOUS -> 00 30X
            K START prime < 30 -> 00
            K PREVIOUS -> 00 20Y
            K NEXT -> 00 30X
            K START prime <= 05 -> 23
            K PREVIOUS -> 46
            K START LAST -> 00
            K NEXT -> 00 40Z
            K NEXT -> 10
            K PREVIOUS -> 00 40Z
            K START FIRST -> 00
            K NEXT -> 00 10X)");
}

TEST_CASE_FIXTURE(LoadedRig, "C11 START <= on part of a key finds the last match") {
  expect(R"(K OPEN I-O -> 00
            K WRITE 25A -> 00
            K START head <= 2 -> 00
            K PREVIOUS -> 00 25A
            K PREVIOUS -> 00 20Y)");
}

TEST_CASE_FIXTURE(LoadedRig, "C11 READ PREVIOUS reverses duplicates too") {
  expect(R"(K OPEN INPUT -> 00
            K START alt < ..Z -> 00
            K PREVIOUS -> 00 20Y
            K PREVIOUS -> 02 10X
            K PREVIOUS -> 00 30X
            K PREVIOUS -> 10)");
}

TEST_CASE_FIXTURE(LoadedRig, "F2 C7 there is no next record after 10 or a failed START or READ") {
  expect(R"(K OPEN INPUT -> 00
            K START prime > 40 -> 23
            K NEXT -> 46
            K START prime >= 40 -> 00
            K NEXT -> 00 40Z
            K NEXT -> 10
            K NEXT -> 46
            K READ prime 20 -> 00 20Y
            K READ prime 21 -> 23
            K NEXT -> 46
            K CLOSE -> 00
            K OPEN INPUT -> 00
            K NEXT -> 00 10X)");
}

TEST_CASE_FIXTURE(LoadedRig, "F3 START on an alternate key, and 02 until the last duplicate") {
  expect(R"(K OPEN INPUT -> 00
            K START alt = ..W -> 23
            K START alt >= ..W -> 00
            K START alt > ..Z -> 23
            K START alt = ..X -> 00
            K NEXT -> 02 30X
            K NEXT -> 00 10X
            K NEXT -> 00 20Y
            K NEXT -> 00 40Z
            K NEXT -> 10)");
}

TEST_CASE_FIXTURE(Rig, "F4 C1 a missing file gives 35, or 05 if it is OPTIONAL") {
  const Outcome required = play(R"(K OPEN INPUT -> 35
                                   K OPEN I-O -> 35
                                   S OPEN EXTEND -> 35)");
  CHECK(required.err == Containing{"OPEN INPUT"});
  CHECK(required.err == Containing{"status 35: K is not in the catalog"});
  CHECK(std::count(required.err.begin(), required.err.end(), '\n') == 3);
  expect(R"(O OPEN INPUT -> 05
            O NEXT -> 10
            O NEXT -> 46
            O READ prime 10 -> 23
            O START prime >= 00 -> 23
            O CLOSE -> 00)");
  if (in_local_mode()) CHECK_FALSE(exists("vsamt.db"));
  expect(R"(O OPEN I-O -> 05
            O CLOSE -> 00
            O OPEN I-O -> 00)");
}

TEST_CASE_FIXTURE(DefinedRig, "C1 an unloaded file gives 35, or 05 and is usable if OPTIONAL") {
  play(R"(K OPEN INPUT -> 35
          K OPEN I-O -> 35
          O OPEN INPUT -> 05
          O NEXT -> 10
          O CLOSE -> 00
          K OPEN INPUT -> 35
          O OPEN I-O -> 05
          O WRITE 20Y -> 00
          O WRITE 10X -> 00
          O READ prime 20 -> 00 20Y)");
  CHECK(records_of_k() == "10X 20Y");
}

TEST_CASE_FIXTURE(DefinedRig, "C1 OUTPUT of a loaded file that is not reusable gives 37") {
  load_k();
  CHECK(play("K OPEN OUTPUT -> 37\n K DROP -> 37").err == Containing{"reusable"});
  CHECK(records_of_k() == loaded_k);
}

TEST_CASE_FIXTURE(Rig, "C1 a data set migrated from an empty file takes one OPEN OUTPUT") {
  write("empty", "");
  REQUIRE(vsamt({"migrate", "empty", "--to", "K", "--lrecl", "3", "--keys", "2,0", "--aix", "1,2"})
              .code <= 4);
  expect("K OPEN INPUT -> 00\n K NEXT -> 10");
  load_k();
  play("K OPEN OUTPUT -> 37");
  CHECK(records_of_k() == loaded_k);
}

TEST_CASE_FIXTURE(DefinedRig, "C2 EXTEND of an unloaded file acts as OUTPUT") {
  expect(R"(S OPEN EXTEND -> 00
            S WRITE 20Y -> 00
            S WRITE 10X -> 21
            S CLOSE -> 00)");
  CHECK(records_of_k() == "20Y");
}

TEST_CASE_FIXTURE(DefinedRig, "C3 dynamic access loads in any order") {
  load_k();
  CHECK(records_of_k() == loaded_k);
}

TEST_CASE_FIXTURE(Rig, "C4 sequential WRITE needs rising keys, above the file's after EXTEND") {
  expect(R"(S OPEN OUTPUT -> 00
            S WRITE 20A -> 00
            S WRITE 20B -> 21
            S WRITE 10C -> 21
            S WRITE 40D -> 00
            S CLOSE -> 00
            S OPEN EXTEND -> 00
            S WRITE 30E -> 21
            S WRITE 40F -> 21
            S WRITE 20F -> 21
            S WRITE 50A -> 02)");
  CHECK(records_of_k() == "20A 40D 50A");
}

TEST_CASE_FIXTURE(Rig, "C4 a relative file fills from slot 1; 14 and 24 when the key overflows") {
  expect(R"(Q OPEN OUTPUT -> 00
            Q WRITE one -> 00 @1
            Q WRITE two -> 00 @2
            Q CLOSE -> 00
            R OPEN I-O -> 00
            R WRITE far 8 -> 00 @8
            R CLOSE -> 00
            Q OPEN EXTEND -> 00
            Q WRITE end -> 00 @9
            Q WRITE out -> 24
            Q CLOSE -> 00
            R OPEN I-O -> 00
            R WRITE ten 10 -> 00 @10
            R CLOSE -> 00
            Q OPEN I-O -> 00
            Q NEXT -> 00 one @1
            Q DELETE -> 00
            Q NEXT -> 00 two @2
            Q REWRITE TWO -> 00
            Q NEXT -> 00 far @8
            Q NEXT -> 00 end @9
            Q NEXT -> 14
            Q NEXT -> 46
            R OPEN INPUT -> 00
            R NEXT -> 00 TWO @2)");
}

TEST_CASE_FIXTURE(Rig, "C8 C11 a relative file by slot: 22, 23, 24 and START") {
  expect(R"(R OPEN OUTPUT -> 00
            R WRITE six 6 -> 00 @6
            R WRITE two 2 -> 00 @2
            R WRITE dup 2 -> 22
            R WRITE nil 0 -> 24
            R CLOSE -> 00
            R OPEN I-O -> 00
            R READ slot 0 -> 23
            R READ slot 3 -> 23
            R REWRITE new 3 -> 23
            R DELETE --- 3 -> 23
            R START slot = 3 -> 23
            R START slot > 6 -> 23
            R START slot < 0 -> 23
            R START slot >= 0 -> 00
            R REWRITE SIX 6 -> 00
            R NEXT -> 00 two @2
            R START slot < 50 -> 00
            R PREVIOUS -> 00 SIX @6
            R PREVIOUS -> 00 two @2)");
}

TEST_CASE_FIXTURE(LoadedRig,
                  "C5 START compares only the item named, and sets the key of reference") {
  expect(R"(K OPEN INPUT -> 00
            K START head = 2~ -> 00
            K NEXT -> 00 20Y
            K START head > 2! -> 00
            K NEXT -> 00 30X
            K START head <= 3! -> 00
            K PREVIOUS -> 00 30X
            K START head = 5 -> 23
            K READ alt ..X -> 02 30X
            K NEXT -> 00 10X
            K READ prime 30 -> 00 30X
            K NEXT -> 00 40Z)");
}

TEST_CASE_FIXTURE(LoadedRig, "C6 WRITE, REWRITE and DELETE leave the position alone") {
  expect(R"(K OPEN I-O -> 00
            K WRITE 35A -> 00
            K NEXT -> 00 10X
            K WRITE 20A -> 22
            K REWRITE 40B -> 00
            K DELETE 10 -> 00
            K NEXT -> 00 20Y
            K DELETE 30 -> 00
            K NEXT -> 00 35A
            K NEXT -> 00 40B)");
}

TEST_CASE_FIXTURE(LoadedRig, "C8 sequential REWRITE and DELETE act on the record just read") {
  expect(R"(S OPEN I-O -> 00
            S REWRITE 10A -> 43
            S DELETE -> 43
            S NEXT -> 00 10X
            S REWRITE 20A -> 21
            S REWRITE 10A -> 43
            S NEXT -> 00 20Y
            S DELETE 40Z -> 00
            S DELETE -> 43
            S NEXT -> 00 30X
            S REWRITE 30Z -> 02
            S CLOSE -> 00
            K OPEN I-O -> 00
            K REWRITE 20A -> 23
            K DELETE 20 -> 23)");
  CHECK(records_of_k() == "10X 30Z 40Z");
}

TEST_CASE_FIXTURE(LoadedRig, "C9 REWRITE may change the key of reference") {
  expect(R"(K OPEN I-O -> 00
            K READ alt ..X -> 02 30X
            K REWRITE 30Z -> 02
            K NEXT -> 00 10X
            K NEXT -> 00 20Y
            K NEXT -> 02 40Z
            K NEXT -> 00 30Z)");
}

TEST_CASE_FIXTURE(DefinedRig, "C12 an empty OUTPUT loads the file, unless access is sequential") {
  play(R"(S OPEN OUTPUT -> 00
          S CLOSE -> 00
          K OPEN INPUT -> 35
          K OPEN OUTPUT -> 00
          K CLOSE -> 00
          K OPEN INPUT -> 00
          K READ alt ..X -> 23)");
}

TEST_CASE_FIXTURE(LoadedRig, "C12 a file from --auto is always loaded, and OUTPUT redefines it") {
  expect(R"(S OPEN OUTPUT -> 00
            S CLOSE -> 00
            K OPEN INPUT -> 00
            K NEXT -> 10
            K CLOSE -> 00
            W OPEN OUTPUT -> 00
            W WRITE 10X -> 00
            W WRITE 11X -> 22)");
  play("K OPEN INPUT -> 39");
}

TEST_CASE_FIXTURE(DefinedRig, "C13 a program that declares no alternate key still maintains it") {
  load_k();
  expect(R"(N OPEN I-O -> 00
            N WRITE 50A -> 00
            N WRITE 60Z -> 00
            N REWRITE 60Y -> 00
            N DELETE 30 -> 00
            K OPEN INPUT -> 00
            K READ alt ..A -> 00 50A
            K NEXT -> 00 10X)");
}

TEST_CASE_FIXTURE(DefinedRig,
                  "C13 a path opens as an indexed file, and changes hit the record read") {
  load_k();
  expect(R"(P OPEN I-O -> 00
            P NEXT -> 02 30X
            P NEXT -> 00 10X
            P DELETE -> 00
            P NEXT -> 00 20Y)");
  CHECK(records_of_k() == "20Y 30X 40Z");
}

TEST_CASE_FIXTURE(Rig, "C13 a description that the file lacks gives 39, and empties nothing") {
  dictionary::ClusterSpec spec = cluster_k();
  spec.alternates.clear();
  spec.reusable = true;
  define(spec);
  options = {"--dd", "V=DSN=K", "--dd", "R=DSN=K", "--dd", "E=DSN=K"};
  const Outcome outcome = play(R"(N OPEN OUTPUT -> 00
                                  N WRITE 10X -> 00
                                  N CLOSE -> 00
                                  K OPEN INPUT -> 39
                                  K OPEN OUTPUT -> 39
                                  W OPEN OUTPUT -> 39
                                  F OPEN OUTPUT -> 39
                                  R OPEN OUTPUT -> 39
                                  E OPEN OUTPUT -> 39)");
  for (const char* cause : {"ALTERNATE RECORD KEY", "a RECORD KEY", "up to 8 bytes", "RELATIVE"}) {
    CHECK(outcome.err == Containing{cause});
  }
  CHECK(records_of_k() == "10X");
}

TEST_CASE_FIXTURE(LoadedRig, "a verb in the wrong state gives 38, 41, 42, 47, 48 or 49") {
  expect(R"(K CLOSE -> 42
            K NEXT -> 47
            K WRITE 50X -> 48
            K DELETE 10 -> 49
            K OPEN INPUT -> 00
            K OPEN I-O -> 41
            K DROP -> 41
            K WRITE 50X -> 48
            K REWRITE 10X -> 49
            K DELETE 10 -> 49
            K UNLOCK -> 00
            K CLOSE LOCK -> 00
            K CLOSE -> 42
            K OPEN INPUT -> 38
            K DROP -> 38
            S OPEN I-O -> 00
            S WRITE 50X -> 48
            S CLOSE -> 00
            O OPEN EXTEND -> 00
            O NEXT -> 47
            O START prime = 10 -> 47
            O REWRITE 10X -> 49)");
}

TEST_CASE_FIXTURE(Rig,
                  "DEPENDING ON gives and gets the length; 44 outside it, 04 for a short record") {
  expect(R"(V OPEN OUTPUT -> 00
            V WRITE 10abcdef -> 00
            V WRITE 20a -> 00
            V WRITE 30 -> 44
            V WRITE 30abcdefg -> 44
            V CLOSE -> 00
            V OPEN I-O -> 00
            V REWRITE 20abc -> 00
            V REWRITE 20 -> 44
            V READ prime 20xxxxxx -> 00 20abc
            F OPEN INPUT -> 00
            F NEXT -> 00 10abcdef
            F NEXT -> 04 20abc)");
}

TEST_CASE_FIXTURE(Rig, "a split key orders by its parts, and a unique alternate key gives 22") {
  expect(R"(U OPEN OUTPUT -> 00
            U WRITE 1.2a -> 00
            U WRITE 2.1b -> 00
            U WRITE 1-2c -> 22
            U WRITE 3.3a -> 22
            U CLOSE -> 00
            U OPEN I-O -> 00
            U NEXT -> 00 2.1b
            U REWRITE 2.1a -> 22
            U REWRITE 2+1c -> 00
            U READ split 1?2? -> 00 1.2a
            U START split < 1?2? -> 00
            U NEXT -> 00 2+1c
            U CLOSE -> 00)");
  CHECK(play("X OPEN INPUT -> 39").err == Containing{"SUPPRESS WHEN"});
}

TEST_CASE_FIXTURE(Rig, "SUPPRESS WHEN keeps a value out of its index") {
  expect(R"(X OPEN OUTPUT -> 00
            X WRITE 1.1_ -> 00
            X WRITE 2.2_ -> 00
            X WRITE 3.3a -> 00
            X CLOSE -> 00
            X OPEN I-O -> 00
            X READ uniq ..._ -> 23
            X REWRITE 2.2b -> 00
            X REWRITE 3.3_ -> 00
            X START uniq >= ...! -> 00
            X NEXT -> 00 2.2b
            X NEXT -> 10)");
}

TEST_CASE_FIXTURE(Rig,
                  "an ESDS is a SEQUENTIAL file, with EXTEND and a REWRITE of the same length") {
  define({.entry = {.name = "E", .origin = dictionary::Origin::idcams},
          .organization = Organization::esds,
          .record_length = 8,
          .variable = true});
  expect(R"(E OPEN OUTPUT -> 00
            E WRITE zebra -> 00
            E CLOSE REEL -> 07
            E WRITE ant -> 00
            E CLOSE -> 00
            E OPEN EXTEND -> 00
            E WRITE ant -> 00
            E CLOSE -> 00
            E OPEN I-O -> 00
            E NEXT -> 00 zebra
            E REWRITE cat -> 44
            E NEXT -> 00 ant
            E REWRITE bee -> 00
            E REWRITE fly -> 43
            E NEXT -> 00 ant
            E NEXT -> 10
            E NEXT -> 46)");
  options = {"--dd", "L=DSN=E"};
  expect(R"(L OPEN EXTEND -> 00
            L WRITE ox -> 00
            L CLOSE -> 00
            L OPEN INPUT -> 00
            L NEXT -> 04 zeb
            L NEXT -> 00 bee
            L NEXT -> 00 ant
            L NEXT -> 00 ox)");
}

TEST_CASE_FIXTURE(LoadedRig,
                  "two FDs on one data set see each other's work and keep their places") {
  const Outcome outcome = play(R"(K OPEN I-O -> 00
                                  S OPEN I-O -> 00
                                  S NEXT -> 00 10X
                                  K READ prime 10 -> 00 10X
                                  K REWRITE 10A -> 00
                                  K WRITE 15B -> 00
                                  S REWRITE 10C -> 00
                                  S NEXT -> 00 15B
                                  K DELETE 15 -> 00
                                  S DELETE -> 23
                                  O OPEN OUTPUT -> 93
                                  N OPEN OUTPUT -> 93
                                  N DROP -> 93
                                  K NEXT -> 00 20Y)");
  CHECK(outcome.code == 0);
  CHECK(records_of_k() == "10C 20Y 30X 40Z");
}

TEST_CASE_FIXTURE(LoadedRig, "DELETE FILE removes what --auto can define, and empties the rest") {
  play(R"(K DROP -> 00
          K DROP -> 35
          K OPEN INPUT -> 35)");
  dictionary::ClusterSpec spec = cluster_k();
  spec.reusable = true;
  define(spec);
  load_k();
  play(R"(K DROP -> 00
          K OPEN INPUT -> 35
          K OPEN OUTPUT -> 00
          K WRITE 10X -> 00)");
  CHECK(records_of_k() == "10X");
}

}  // namespace
}  // namespace vsamt::test
