#include "base/os/part_file.h"

#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "tests/support/check.h"
#include "tests/support/workspace.h"

namespace vsamt::test {
namespace {

using Name = PartFile::Name;

void die_while_writing(const std::string& path, Name name) {
  const pid_t child = fork();
  if (child == 0) {
    const PartFile part(path, 0644, name);
    if (write(part.descriptor(), "new", 3) == 3) raise(SIGKILL);
    _exit(1);
  }
  int status = 0;
  waitpid(child, &status, 0);
  REQUIRE(WIFSIGNALED(status));
}

TEST_CASE("a part replaces its file only when kept") {
  for (const Name name : {Name::if_need_be, Name::always}) {
    Workspace work;
    work.write("out", "old");
    for (const bool kept : {false, true}) {
      {
        PartFile part(work.path("out"), 0640, name);
        REQUIRE(write(part.descriptor(), "new", 3) == 3);
        if (kept) part.keep();
      }
      CHECK(work.read("out") == (kept ? "new" : "old"));
      CHECK(work.run({"ls"}).out == "out\n");
    }
    CHECK(work.run({"stat", "-c", "%a", "out"}).out == "640\n");
  }
}

TEST_CASE("a killed writer leaves no part behind") {
  Workspace work;
  die_while_writing(work.path("out"), Name::if_need_be);
  CHECK(work.run({"ls"}).out == "");
}

TEST_CASE("a named part that was abandoned goes with the next, and one in use stays") {
  Workspace work;
  work.write("out.part-vsamt-of-the-user", "");
  die_while_writing(work.path("out"), Name::always);
  CHECK(work.run({"ls"}).out != "out.part-vsamt-of-the-user\n");
  {
    PartFile first(work.path("out"), 0644, Name::always);
    const PartFile second(work.path("out"), 0644, Name::always);
    first.keep();
  }
  CHECK(work.run({"ls"}).out == "out\nout.part-vsamt-of-the-user\n");
}

}  // namespace
}  // namespace vsamt::test
