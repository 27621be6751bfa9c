// libcob's CBL_ and C$ file routines, and plain files beside the database.

#include <filesystem>

#include "base/text.h"
#include "tests/frontend/cobol/rig.h"

namespace vsamt::test {
namespace {

// Runs `script` on GnuCOBOL's own files in one folder and under vsamt in another.
void expect_as_alone(Rig& rig, std::string_view script) {
  CAPTURE(script);
  const Rig stock;
  const Outcome alone = stock.by_name_alone(script);
  const Outcome served = rig.by_name(script);
  CHECK(served.out == alone.out);
  CHECK(served.err == alone.err);
}

TEST_CASE_FIXTURE(Rig, "the routines give a database file the codes that they give GnuCOBOL's") {
  expect_as_alone(*this,
                  "exist aa delete aa copy aa bb rename aa bb C$COPY aa bb C$DELETE aa "
                  "C$FILEINFO aa CBL_OPEN_FILE aa "
                  "new aa ONE add aa TWO copy aa bb add bb SIX show aa show bb "
                  "rename bb aa exist bb show aa rename aa ./aa "
                  "C$COPY aa cc CBL_RENAME_FILE cc dd CBL_COPY_FILE dd aa show dd "
                  "C$DELETE dd CBL_CHECK_FILE_EXIST dd CBL_DELETE_FILE aa show aa");
  CHECK_FALSE(exists("aa"));
}

TEST_CASE_FIXTURE(LoadedRig, "a database file exists once it has been loaded, and has a size") {
  CHECK(shown("exist K CBL_CHECK_FILE_EXIST ./K C$FILEINFO K") == "0/12 0/12 0/12");
  dictionary::ClusterSpec unloaded = cluster_k();
  unloaded.entry.name = "NEW";
  define(unloaded);
  options = {"--dd", "A=DSN=K", "--dd", "B=DSN=NEW", "--dd", "C=DSN=NOWHERE"};
  CHECK(shown("exist A exist B exist C") == "0/12 35 35");
}

TEST_CASE_FIXTURE(LoadedRig, "a copy has the alternate keys too, and is part of the transaction") {
  CHECK(shown("copy K BACKUP by-alt BACKUP") == "0 10X,30X,20Y,40Z,00");
  options.insert(options.end(), {"--commit", "end"});
  CHECK(shown("delete BACKUP rename K BACKUP exist K rollback - exist K exist BACKUP") ==
        "0 0 35 0 0/12 0/12");
  CHECK(records_of_k() == loaded_k);
}

TEST_CASE_FIXTURE(Rig, "a data set that --auto did not define keeps its definition") {
  dictionary::ClusterSpec spec = cluster_k();
  bool reusable = false;
  SUBCASE("reusable") { reusable = true; }
  SUBCASE("not reusable") { reusable = false; }
  spec.reusable = reusable;
  define(spec);
  load_k();
  REQUIRE(shown("put NEW 77Q close - new SLOTS ONE") == "00 00 00");
  CHECK(shown("copy SLOTS K") == Containing{"K has another organization"});
  const Outcome outcome = by_name("rename K OLD rename NEW K exist NEW by-alt KPATH");
  CHECK(outcome.out.starts_with(reusable ? "0 0 35 " : "128 128 0/3 "));
  CHECK(records_of_k() == (reusable ? "77Q" : loaded_k));
  CHECK(by_name("delete K").out == (reusable ? "0 " : "128 "));
  CHECK(records_of_k() == (reusable ? "" : loaded_k));
  if (reusable) CHECK(shown("exist OLD") == "0/12");
}

TEST_CASE_FIXTURE(LoadedRig, "what a routine cannot do to a database file is refused aloud") {
  write("plain", "text");
  std::filesystem::create_directory(path("folder"));
  options = {"--auto", "--dd", "OUT=out.dat"};
  REQUIRE(shown("new folder/book ONE CBL_DELETE_DIR folder") == "00 128");
  const std::pair<const char*, const char*> refusals[] = {
      {"copy plain K", "-1vsamt: CBL_COPY_FILE plain: a plain file cannot become"},
      {"rename plain K", "128vsamt: CBL_RENAME_FILE plain: a plain file cannot become"},
      {"C$COPY K OUT", "128vsamt: C$COPY K: a database file cannot become a plain one"},
      {"copy K ./K", "the same records"},
      {"put K 10X delete K", "22 128vsamt: CBL_DELETE_FILE K: K is open"},
      {"put K 10X rename K other", "K is open"},
      {"rename folder other", "the folder has the database file folder/book"}};
  for (const auto& [script, message] : refusals) CHECK(shown(script) == Containing{message});

  for (const std::string routine : {"CBL_OPEN_FILE", "CBL_CREATE_FILE"}) {
    const Outcome outcome = by_name(routine + " K new K BAD");
    CHECK(outcome.code == 255);
    CHECK(outcome.err == Containing{"not a stream of bytes"});
  }
  CHECK(records_of_k() == loaded_k);
  CHECK(read("plain") == "text");
}

TEST_CASE_FIXTURE(Rig, "a name that matches a data set only in capitals is not deleted") {
  dictionary::ClusterSpec spec = cluster_k();
  spec.entry.name = "BOOK";
  spec.reusable = true;
  define(spec);
  REQUIRE(shown("put book 10X") == "00");
  CHECK(shown("exist book delete book") ==
        Containing{"0/3 128vsamt: CBL_DELETE_FILE book: book may"});
  CHECK(shown("print book A delete book exist BOOK") == "00 0 0/3");
}

TEST_CASE_FIXTURE(Rig, "a file is not called absent because the database cannot be asked" *
                           doctest::skip(!in_local_mode())) {
  write("vsamt.db", std::string(5000, 'x'));
  const Outcome outcome = by_name("exist book");
  CHECK(outcome.out == "");
  CHECK(outcome.code == 255);
}

TEST_CASE("plain files fare as they do without vsamt") {
  for (const char* script :
       {"print aa ONE drop aa drop aa", "commit - rollback - print aa ONE commit - drop aa",
        "new book ONE print aa ONE show book drop aa",
        ("print aa ONE exist aa copy aa bb rename bb cc C$FILEINFO cc C$COPY cc dd C$DELETE dd "
         "CBL_OPEN_FILE cc CBL_CREATE_FILE ee exist ee delete ee drop cc"),
        "print aa ONE sort aa bb exist bb sort missing bb exist bb sort aa nowhere/bb"}) {
    Rig rig;
    expect_as_alone(rig, script);
  }
}

TEST_CASE_FIXTURE(Rig, "a plain USING file that fails does not empty a database file") {
  options = {"--auto", "--dd", "OUT=DSN=LINES"};
  REQUIRE(shown("print OUT ONE") == "00");
  CHECK(shown("sort missing OUT") == Containing{"gave status 35; SORT-RETURN is 16"});
  CHECK(shown("exist OUT") == "0/3");
}

}  // namespace
}  // namespace vsamt::test
