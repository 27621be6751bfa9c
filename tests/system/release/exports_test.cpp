#include <filesystem>

#include "tests/support/check.h"
#include "tests/support/workspace.h"

namespace vsamt::test {
namespace {

// A symbol that goes breaks linked programs; one that comes may take the place of a program's own.
TEST_CASE("each shared library exports exactly the symbols of its list in exports/") {
  namespace fs = std::filesystem;
  Workspace work;
  work.environment["LC_ALL"] = "C";
  std::ptrdiff_t libraries = 0;
  for (const fs::directory_entry& file : fs::directory_iterator(build_path(""))) {
    const std::string name = file.path().filename();
    if (file.is_symlink() || !file.is_regular_file() || name != Containing{".so"}) continue;
    const std::string list = source_path("tests/system/release/exports/" + name + ".txt");
    const Outcome symbols = work.run({"nm", "--dynamic", "--defined-only", "-j", file.path()});
    const Outcome difference = work.run({"diff", list, "-"}, symbols.out);
    CAPTURE(list);
    CHECK(difference.out + difference.err == "");
    ++libraries;
  }
  CHECK(libraries ==
        std::distance(fs::directory_iterator(source_path("tests/system/release/exports")), {}));
}

}  // namespace
}  // namespace vsamt::test
