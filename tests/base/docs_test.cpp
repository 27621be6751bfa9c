#include "tests/support/check.h"
#include "tests/support/workspace.h"

namespace vsamt::test {
namespace {

Outcome check_docs(const Workspace& workspace, const std::string& root) {
  return workspace.run({"python3", source_path("scripts/check_docs.py"), root});
}

TEST_CASE("every link, anchor and path that the manual names exists") {
  const Outcome outcome = check_docs(Workspace(), source_path(""));
  CHECK(outcome.err == "");
  CHECK(outcome.code == 0);
}

TEST_CASE("a link, an anchor or a path that has gone is named by file and line") {
  const Workspace tree;
  tree.write("store/store.h", "");
  tree.write("tests/meson.build", "suites += {'store': {}}\n");
  tree.write("README.md", "[good](docs/a.md#the---auto-option) [bad](docs/b.md)\n");
  tree.write("CONTRIBUTING.md", "`build/tests/store_test`, `build/tests/gone_test`\n");
  tree.write("docs/a.md",
             "# The `--auto` option\n"
             "`store/store.h`, `store/*.h`, `live/book.dat`, `[code](c.md)` and `a long\n"
             "span` [bad](#comment) `store/sqlite/` `gone/store.h` `../other`\n"
             "```sh\n"
             "# comment\n"
             "./store/run --all\n"
             "```\n");
  const Outcome outcome = check_docs(tree, ".");
  CHECK(outcome.err ==
        "README.md:1: the link docs/b.md leads to no file of the repository\n"
        "CONTRIBUTING.md:1: the repository has no build/tests/gone_test\n"
        "docs/a.md:3: the link #comment leads to no heading\n"
        "docs/a.md:3: the repository has no store/sqlite\n"
        "docs/a.md:3: the repository has no gone/store.h\n"
        "docs/a.md:3: the repository has no ../other\n"
        "docs/a.md:6: the repository has no store/run\n");
  CHECK(outcome.code == 1);
}

}  // namespace
}  // namespace vsamt::test
