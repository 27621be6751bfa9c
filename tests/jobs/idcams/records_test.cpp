#include "tests/jobs/idcams/bench.h"

namespace vsamt::test {
namespace {

struct Files : UtilityBench {
  Files() { load("K", "KEYS(2 0) RECSZ(3 3) REUSE", "A1a\nA2b\nB1c\nB2d\nC1e\n"); }

  Outcome repro(std::string_view lines, const std::string& operands) const {
    write("in", lines);
    return idcams(" REPRO INFILE(IN) " + operands, {"IN=in"});
  }
};

TEST_CASE("a range is inclusive, and a short key is generic") {
  const Files files;
  CHECK(files.records("K", "FROMKEY(A2) TOKEY(B1)") == "A2b B1c ");
  CHECK(files.records("K", "FKEY(B) TKEY(B*)") == "B1c B2d ");
  CHECK(files.records("K", "FKEY(A3) COUNT(2)") == "B1c B2d ");
  CHECK(files.records("K", "SKIP(3) TOKEY(X'4331')") == "B2d C1e ");
  CHECK(files.records("K", "FKEY(C) TKEY(A)") == "");
  CHECK(files.records("K", "FKEY(D)") == Containing{"IDC3006I"});
  CHECK(files.records("K", "SKIP(6)") == Containing{"IDC3006I"});
  CHECK(files.records("K", "FKEY(ABC)") == Containing{"IDC3310I"});
  CHECK(files.records("K", "FNUM(1)") == Containing{"IDC3311I"});
}

TEST_CASE("ranges and new indexes follow a cluster's EBCDIC order") {
  const UtilityBench bench;
  bench.write("in", "A1\nZB\n1A\n9C\n");
  REQUIRE(bench
              .vsamt({"migrate", "in", "--to", "E", "--keys", "1,0", "--recfm", "LINE", "--lrecl",
                      "2", "--collate", "ebcdic"})
              .code == 0);
  CHECK(bench.records("E", "FKEY(B) TKEY(1)") == "ZB 1A ");
  bench.must(" DEF AIX(NAME(X) REL(E) KEYS(1 1))\n DEF PATH(NAME(P) PENT(X))");
  CHECK(bench.records("P") == "1A ZB 9C A1 ");
}

TEST_CASE("an ESDS keeps arrival order, and an RRDS its slots") {
  const Files files;
  files.load("E", "NONINDEXED RECSZ(2 9)", "ccc\na\nbbbbb\n");
  files.load("R", "NUMBERED RECSZ(1 1)", "p\nq\nr\ns\n");
  CHECK(files.repro("zz\n", "ODS(E)").code == 0);
  CHECK(files.records("E") == "ccc a bbbbb zz ");
  CHECK(files.records("E", "FROMADDRESS(0) TOADDRESS(0)") == "ccc ");
  CHECK(files.records("E", "FADDR(999)") == Containing{"IDC3006I"});
  files.must(" DEF CL(NAME(S) MODEL(R))\n REPRO IDS(R) ODS(S) FROMNUMBER(2) TONUMBER(3)");
  CHECK(files.must(" PRINT IDS(S) CHAR") ==
        Containing{"NUMBER - 2\nq\n\nRELATIVE RECORD NUMBER - 3\nr\n"});
  CHECK(files.repro("x\n", "ODS(S) REPLACE").code == 12);
  files.must(" REPRO IDS(R) ODS(S) REPLACE");
  CHECK(files.records("S") == "p q r s ");
}

TEST_CASE("a cluster of the default record size takes shorter records") {
  const UtilityBench bench;
  bench.load("D", "KEYS(1 0)", "1one\n2three\n");
  CHECK(bench.records("D") == "1one 2three ");
}

TEST_CASE("REPRO merges, and replaces or empties only when told to") {
  const Files files;
  const Outcome duplicate = files.repro("A0x\nA2y\nA3z\n", "ODS(K)");
  CHECK(duplicate.code == 8);
  CHECK(duplicate.err == Containing{"IDC3316I record 2, key 'A2', is not copied"});
  CHECK(duplicate.out == Containing{"IDC0005I records processed: 2"});
  CHECK(files.records("K", "TKEY(A)") == "A0x A1a A2b A3z ");
  CHECK(files.repro("A1p\nA2q\nA4r\n", "ODS(K) REPLACE").code == 0);
  CHECK(files.records("K", "TKEY(A)") == "A0x A1p A2q A3z A4r ");
  CHECK(files.repro("Z2a\nZ1b\nZ3c\n", "ODS(K) REUSE").err == Containing{"IDC3314I record 2"});
  CHECK(files.records("K") == "Z2a Z3c ");
  files.must(" ALTER K NOREUSE");
  CHECK(files.repro("A1a\n", "ODS(K) REUSE").code == 12);
  CHECK(files.records("K") == "Z2a Z3c ");
}

TEST_CASE("a record that is too long is rejected, never cut") {
  const Files files;
  files.load("V", "KEYS(2 0) RECSZ(3 9)", "D1\nD2x\nD3xy\n");
  const Outcome outcome = files.idcams(" REPRO IDS(V) ODS(K)");
  CHECK(outcome.code == 8);
  CHECK(outcome.err == Containing{"IDC3315I record 3"});
  CHECK(files.records("K", "FKEY(D)") == "D1 D2x ");
}

TEST_CASE("a REPRO that fails part of the way undoes the deck, whatever follows it") {
  const Files files;
  const std::string deck =
      " DELETE K\n DEFINE CL(NAME(K) KEYS(2 0) RECSZ(3 3))\n REPRO IFILE(IN) ODS(K) ";
  for (const char* lines : {"Z9a\nA1a\nA2a\nA3a\nA4a\n", "A1a\nA2 too long\n"}) {
    files.write("in", lines);
    const Outcome outcome = files.idcams(deck + "\n SET MAXCC=0\n DELETE K\n", {"IN=in"});
    CHECK(outcome.code == 12);
    CHECK(outcome.err == Containing{"as it was before this deck"});
    CHECK(files.records("K") == "A1a A2b B1c B2d C1e ");
  }
  files.write("in", "Z9a\nA1a\nA2a\nA3a\nA4a\n");
  CHECK(files.idcams(deck + "ERRORLIMIT(5)", {"IN=in"}).code == 8);
  CHECK(files.records("K") == "Z9a ");
}

TEST_CASE("a load is never undone once its source is gone") {
  for (const char* removal : {"DELETE SOURCE", "REPRO IDS(K) ODS(SOURCE) COUNT(1)"}) {
    const Files files;
    files.write("datasets/SOURCE", "D1x\n");
    files.write("bad", "E1x\nE2 too long\n");
    const Outcome outcome = files.idcams(
        std::string(" REPRO IDS(SOURCE) ODS(K)\n ") + removal + "\n REPRO IFILE(BAD) ODS(K)",
        {"BAD=bad"});
    CHECK(outcome.err == Containing{"before the command that ends on line 2"});
    CHECK(files.records("K", "FKEY(D)") == "D1x ");
  }
}

TEST_CASE("a REPRO that fails before it changes the database lets the deck go on") {
  const Files files;
  files.write("out", "old\n");
  const Outcome outcome = files.idcams(
      " REPRO IFILE(NONE) ODS(K)\n REPRO IDS(K) ODS(K)\n REPRO IDS(K) OFILE(OUT)\n"
      " REPRO IDS(K) ODS(NONE)\n IF LASTCC=12 THEN DELETE K\n",
      {"OUT=out,RECFM=F,LRECL=2"});
  CHECK(outcome.code == 12);
  CHECK(outcome.err == Containing{"<stdin>:1: IDC3300I cannot open NONE"});
  CHECK(outcome.err == Containing{"<stdin>:2: IDC3009I K and K are the same records"});
  CHECK(files.read("out") == "old\n");
  CHECK(files.entries() == "");
}

TEST_CASE("decks can tell an empty file by its code") {
  const Files files;
  files.must(" DEF CL(NAME(N) MODEL(K))");
  CHECK(files.repro("", "ODS(N)").code == 0);
  CHECK(files.idcams(" PRINT IDS(N) COUNT(1)").code == 12);
  CHECK(files.repro("", "ODS(N) COUNT(1)").code == 4);
  CHECK(files.idcams(" PRINT IFILE(IN) COUNT(1)", {"IN=in"}).code == 4);
}

TEST_CASE("PRINT shows characters, hexadecimal or both") {
  const Files files;
  CHECK(files.must(" PRINT IDS(K) CHARACTER SKIP(4)") ==
        Containing{"KEY OF RECORD - C1\nC1e\nIDC0005I records processed: 1"});
  CHECK(files.must(" PRINT IDS(K) HEX COUNT(1)") == Containing{"KEY OF RECORD - 4131\n413161\n"});
  files.write("in", std::string("AB\0\xFF"
                                "CD",
                                6));
  files.must(" PRINT IFILE(IN) OFILE(OUT)", {"IN=in,RECFM=F,LRECL=6", "OUT=out"});
  CHECK(files.read("out") == Containing{"RECORD SEQUENCE NUMBER - 1\n000000  414200FF 4344 "});
  CHECK(files.read("out") == Containing{" *AB..CD*\n"});
}

}  // namespace
}  // namespace vsamt::test
