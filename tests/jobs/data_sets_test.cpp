#include <unistd.h>

#include "base/text.h"
#include "jobs/data_sets/records.h"
#include "tests/jobs/site.h"

namespace vsamt::test {
namespace {

using namespace jobs;
using namespace std::string_literals;

struct Folder : Site {
  JobSettings settings{.runtime = {.database = path("vsamt.db")}, .data_sets = path("datasets")};
  Step step{settings};
  const DataSets& data_sets = step.data_sets;

  // Each record of a file that a user put there, or the error.
  std::string records(std::string_view content,
                      const Dcb& other_side = Dcb::for_records(4, false)) {
    put("A", content);
    std::string all;
    const std::string error = error_of([&] {
      DdReader reader(step, step.allocate("A"), other_side);
      while (const auto record = reader.next()) all.append(*record) += '|';
    });
    return error == "no error" ? all : error;
  }
};

TEST_CASE_FIXTURE(Folder, "lines and fixed records are told apart by their bytes") {
  CHECK(records("ABCDEFGH") == "ABCD|EFGH|");
  CHECK(records("ABC\nDEF\n") == "ABC |DEF |");
  CHECK(records("\xEF\xBB\xBF"
                "AB\r\nABCD  \r\n\x1A") == "AB  |ABCD|");
  CHECK(records("AB") == "AB  |");
  CHECK(records("\0\n\0\1\0\0\0\2"s) == "\0\n\0\1|\0\0\0\2|"s);
  CHECK(records("") == "");
  CHECK(records("A\nBCD\n", {}) == "A  |BCD|");
}

TEST_CASE_FIXTURE(Folder, "variable records may have IBM's descriptors or GnuCOBOL's") {
  const Dcb variable = Dcb::for_records(4, true);
  CHECK(records("\0\5\0\0A\0\6\0\0BC"s, variable) == "A|BC|");
  CHECK(records("\0\17\0\0\0\5\0\0A\0\6\0\0BC"s, variable) == "A|BC|");
  CHECK(records("\0\1\0\0A\0\2\0\0BC"s, variable) == "A|BC|");
}

TEST_CASE_FIXTURE(Folder, "a file that fits no form, or two, is refused until it is declared") {
  CHECK(records("ABCDE\n") == Containing{"A: record 1 has 5 bytes, but the record length is 4"});
  CHECK(records("ABCDEF") == Containing{"neither lines of text nor whole records of 4"});
  CHECK(records("AB\rC\rDE\r") == Containing{"CR alone"});
  CHECK(records("\xF1\xF2\xF3\x40\xF4\xF5\xF6\x40") == Containing{"EBCDIC"});
  CHECK(records("\1\2\3\4", {}) == Containing{"record length is not known"});
  CHECK(records("A\0C\nD\0F\n"s) == Containing{"it could be lines, or records of 4 bytes"});
  put("A.dcb", "FILEDATA=TEXT\n");
  CHECK(records("A\0C\nD\0F\n"s) == "A\0C |D\0F |"s);
  put("A.dcb", "RECFM=FB\r\nLRECL=2\r\nFILEDATA=BINARY\r\n");
  CHECK(records("A\nB\n") == "A\n|B\n|");
}

TEST_CASE_FIXTURE(Folder, "what we wrote is remembered, until someone replaces the file") {
  data_sets.create("A", DataSets::Type::sequential, {});
  DdWriter writer(step, step.allocate("A"), Dcb::for_records(2, false));
  writer.write("A\n");
  writer.write("B");
  CHECK(error_of([&] { writer.write("CDE"); }) == Containing{"A: record 3: it has 3 bytes"});
  CHECK(get("A") == "");
  writer.close();
  CHECK(get("A") == "A\nB ");
  CHECK(records("A\nB ") == "A\n|B |");
  CHECK(records("A\nB\nC\n") == "A |B |C |");
}

TEST_CASE_FIXTURE(Folder, "no name, member or link reaches outside the folder") {
  write("secret", "S");
  put("LIB/OK", "");
  for (const auto& [link, target] : std::map<std::string, std::string>{{"FILE", "secret"},
                                                                       {"DIR", ""},
                                                                       {"LIB/M", "secret"},
                                                                       {"NEW", "absent"},
                                                                       {"B.dcb", "secret"}}) {
    REQUIRE(symlink(path(target).c_str(), path("datasets/" + link).c_str()) == 0);
  }
  for (const char* name : {"FILE", "DIR", "NEW", "B"}) {
    CHECK(error_of([&] { return data_sets.file(name); }) == Containing{"leads out"});
  }
  CHECK(error_of([&] { return data_sets.file("LIB", "M"); }) == Containing{"leads out"});
  CHECK(error_of([&] { data_sets.remove("DIR"); }) == Containing{"leads out"});
  for (const char* name : {"..", "../secret", "/etc", "A/B", "A..B", ""}) {
    CHECK(error_of([&] { data_sets.remove(name); }) == Containing{"not a data set name"});
  }
  data_sets.remove("LIB");
  CHECK(read("secret") == "S");
}

TEST_CASE_FIXTURE(Folder, "generations wrap after 9999, and roll off as their group says") {
  const auto add = [&] {
    const std::string name = DataSets::generation_name("G", data_sets.generations("G"), 1);
    data_sets.create(name, DataSets::Type::sequential, {});
    data_sets.roll_off("G", data_sets.generations("G"));
    return join(data_sets.generations("G"), " ");
  };
  data_sets.define_group("G", {.limit = 2});
  put("G.G9998V00", "");
  CHECK(add() == "G.G9999V00 G.G9998V00");
  CHECK(add() == "G.G0001V00 G.G9999V00");
  CHECK(has("G.G9998V00"));
  data_sets.define_group("G", {.limit = 2, .scratch = true, .empty = true});
  CHECK(add() == "G.G0002V00");
  CHECK(join(data_sets.names(), " ") == "G G.G0002V00 G.G9998V00");
}

TEST_CASE_FIXTURE(Folder, "a member's file may have an extension, and keeps it when renamed") {
  put("LIB/daily.prc", "X");
  data_sets.rename_member("LIB", "DAILY", "WEEKLY");
  data_sets.rename("LIB", "OLD.LIB");
  CHECK(get("OLD.LIB/WEEKLY.prc") == "X");
  put("OLD.LIB/WEEKLY.bak", "Y");
  CHECK(error_of([&] { return data_sets.file("OLD.LIB", "WEEKLY"); }) == Containing{"could be"});
}

}  // namespace
}  // namespace vsamt::test
