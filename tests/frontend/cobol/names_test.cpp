// One GnuCOBOL file is one data set, and two are two.

#include <filesystem>
#include <map>

#include "base/text.h"
#include "tests/frontend/cobol/rig.h"

namespace vsamt::test {
namespace {

namespace fs = std::filesystem;

// As release 0.1.0 defined it under --auto: by the ASSIGN name as it stands.
dictionary::ClusterSpec unmapped_slots(const std::string& name) {
  return {.entry = {.name = name, .origin = dictionary::Origin::automatic},
          .organization = dictionary::Organization::rrds,
          .record_length = 3,
          .reusable = true};
}

TEST_CASE_FIXTURE(Rig, "--auto names a data set after the file that GnuCOBOL would make") {
  struct Mapping {
    const char* name;
    std::map<std::string, std::string> variables;
    const char* file;
  };
  const Mapping mappings[] = {
      {"./a", {}, "a"},
      {"live//../live/b", {}, "live/b"},
      {"live\\c", {}, "live/c"},
      {"$DATA/d", {{"DATA", "live"}}, "live/d"},
      {"DATA/e", {{"dd_DATA", "live"}, {"DATA", "test"}}, "live/e"},
      {"$UNSET/f", {}, "f"},
      {"live/$LAST", {{"DD_LAST", "g"}}, "live/g"},
      {"live/$MID/h", {{"MID", "x"}}, "live/xh"},
      {"live/$UNSET/i", {}, "live/i"},
      {"live/$UNSET", {}, "live/$UNSET"},
      {"BOOK", {{"BOOK", "live/j"}}, "live/j"},
      {"$BOOK", {{"BOOK", "k"}, {"COB_FILE_PATH", "live"}}, "live/k"},
      {"$UNSET", {}, "$UNSET"},
      {"book.dat", {{"book_dat", "l"}}, "l"},
      {"pay-m", {{"pay_m", "other"}}, "pay-m"},
      {"pay-n", {{"pay_n", "n"}, {"COB_ENV_MANGLE", "yes"}}, "n"},
      {"9o", {{"9o", "other"}}, "9o"},
      {"p", {{"COB_FILE_PATH", "${WHERE}"}, {"WHERE", "live"}}, "live/p"},
      {"q", {{"COB_FILE_PATH", path("live")}}, "live/q"},
      {"pay-r", {{"COB_RUNTIME_CONFIG", "site.cfg"}, {"pay_r", "r"}}, "live/r"},
      {"link/s", {}, "live/s"},
  };
  fs::create_directory(path("live"));
  fs::create_directory_symlink("live", path("link"));
  write("site.cfg", "# site\nfile_path wrong\ninclude ./more.cfg\n");
  write("more.cfg", "COB_FILE_PATH = 'live'\nenv_mangle: true # yes\n");
  const auto usual = environment;
  for (const Mapping& each : mappings) {
    CAPTURE(std::string(each.name));
    environment.insert(each.variables.begin(), each.variables.end());
    const std::string script = std::string("new ") + each.name + " ONE";
    CHECK(by_name_alone(script).out == "00 ");
    CHECK(fs::remove(path(each.file)));
    CHECK(shown(script) == "00");
    environment = usual;
    CHECK(vsamt({"unload", each.file, "-"}).out == "ONE");
  }
}

TEST_CASE_FIXTURE(Rig, "one name for two files is two data sets") {
  fs::create_directory(path("test"));
  REQUIRE(shown("new BOOK TOP new $DATA/BOOK top") == "00 00");
  for (const char* variable : {"DATA", "COB_FILE_PATH"}) {
    environment[variable] = "test";
    CHECK(shown("add $DATA/BOOK SUB") == "00");
    environment.erase(variable);
  }
  CHECK(shown("show BOOK cd test show BOOK show ../BOOK") == "top,00 0 SUB,SUB,00 top,00");
}

TEST_CASE_FIXTURE(Rig, "two names for one file are one data set") {
  fs::create_directory(path("sub"));
  fs::create_symlink("book", path("alias"));
  CHECK(shown("new book A add ./book B add " + path("book") + " C add alias D") == "00 00 00 00");
  CHECK(start({"sh", "-c", "cd sub && \"$0\" add ../book E", by_name_program()}).err == "");
  environment["DD_BOOK"] = "book";
  CHECK(shown("add BOOK F add $BOOK G") == "00 00");
  environment["DD_BOOK"] = "DSN='book'";
  CHECK(shown("add $BOOK H show book") == "00 A,B,C,D,E,F,G,H,00");
  CHECK_FALSE(exists("book"));
}

TEST_CASE_FIXTURE(Rig, "a program that starts in another folder is told whose data set it gets") {
  fs::create_directory(path("sub"));
  REQUIRE(shown("new book TOP") == "00");
  const auto from_sub = [&](const std::string& words) {
    return start({"sh", "-c", "cd sub && \"$0\" " + words, by_name_program()});
  };
  const Outcome shared = from_sub("show book");
  CHECK(shared.out == "TOP,00 ");
  CHECK(shared.err == Containing{"sub/book is taken for the data set book"});
  const Outcome own = from_sub("new $PWD/book SUB show book");
  CHECK(own.out + own.err == "00 SUB,00 ");
  CHECK(shown("show book show sub/book") == "TOP,00 SUB,00");
}

TEST_CASE_FIXTURE(Rig, "a data set is not left behind in silence when its folder moves") {
  fs::create_directory(path("old"));
  REQUIRE(shown("new " + path("old/book") + " ONE") == "00");
  fs::rename(path("old"), path("new"));
  CHECK(shown("show new/book") == Containing{"old/book is, whose folder is gone"});
}

TEST_CASE_FIXTURE(Rig, "a data set that has its unmapped name is still found") {
  for (const char* name : {"$DATA/book", "./plain", "PATHED"}) define(unmapped_slots(name));
  CHECK(shown("new ./plain A add plain B show ./plain") == "00 00 A,B,00");

  environment["DATA"] = "live";
  const Outcome by_variable = by_name("new $DATA/book A add live/book B show $DATA/book");
  CHECK(by_variable.out == "00 00 A,B,00 ");
  CHECK(by_variable.err == Containing{"live/book is taken for the data set $DATA/book"});

  environment["COB_FILE_PATH"] = "live";
  CHECK(by_name("new PATHED A exist PATHED").out == "00 0/3 ");
  environment.erase("COB_FILE_PATH");
  CHECK(shown("show PATHED") == "A,00");
}

TEST_CASE_FIXTURE(Rig, "with -fno-filename-mapping, --dd holds and variables do not") {
  const std::string program = compiled("unmapped", {"-x", "-fno-filename-mapping", "by_name.cob"});
  options = {"--auto", "--dd", "GIVEN=monday.txt"};
  environment["DD_SET"] = "tuesday.txt";
  environment["COB_FILE_PATH"] = "live";
  const Outcome outcome = start(
      {program, "print", "GIVEN", "A", "exist", "GIVEN", "print", "SET", "B", "new", "BOOK", "C"});
  CHECK(outcome.out + outcome.err == "00 0/2 00 00 ");
  CHECK(read("monday.txt") == "A\n");
  CHECK(read("SET") == "B\n");
  CHECK(vsamt({"unload", "BOOK", "-"}).out == "C  ");
}

TEST_CASE_FIXTURE(Rig, "a shadow run maps names as its program does, and follows its routines") {
  fs::create_directory(path("live"));
  options = {"--auto", "--shadow"};
  const Outcome outcome =
      start({"env", "COB_FILE_PATH=live", by_name_program(), "new", "book", "ONE"});
  CHECK(outcome.err == Containing{"no difference"});
  CHECK(vsamt({"unload", "live/book", "-"}).out == "ONE");

  environment["COB_FILE_PATH"] = "live";
  CHECK(shown("C$COPY book aa rename aa bb delete book show bb") == Containing{"no difference"});
  CHECK(vsamt({"unload", "live/bb", "-"}).out == "ONE");
  CHECK(vsamt({"unload", "live/book", "-"}).code != 0);
  CHECK(shown("print aa TWO copy aa bb") == Containing{"could not follow CBL_COPY_FILE"});
}

}  // namespace
}  // namespace vsamt::test
