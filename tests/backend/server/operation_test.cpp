// The operator's commands, and the wire.

#include <signal.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <random>
#include <thread>

#include "backend/local_channel.h"
#include "protocol/remote/wire.h"
#include "tests/backend/server/client.h"
#include "tests/support/central_version.h"

namespace vsamt::test {
namespace {

using protocol::Call;
using protocol::ServerLink;
using protocol::Socket;
using Open = Client::Open;

TEST_CASE_FIXTURE(Workspace, "status is 0 only while it serves, and start creates the database") {
  CHECK(vsamt({"cv", "status"}).code == 8);
  CHECK_FALSE(exists("vsamt.db"));
  start_central_version();
  CHECK(vsamt({"cv", "status"}).out == Containing{"ES227001"});
  const Outcome again = vsamt({"cv", "start"});
  CHECK(again.err == Containing{"ES227017"});
  CHECK(again.code == 4);
  CHECK(vsamt({"cv", "shutdown", "--wait"}).code == 0);
  CHECK(vsamt({"cv", "status"}).out == Containing{"ES227002"});
  CHECK(exists("vsamt.db"));
  for (const char* gone : {"vsamt.db-cv", "vsamt.db-lock", "vsamt.db-wal"})
    CHECK_FALSE(exists(gone));
}

TEST_CASE_FIXTURE(Workspace, "only the owner, or the named group, can open the socket") {
  const std::string deep = std::string(120, 'd') + "/a.db";  // Too long for a socket's address.
  write(deep + ".keep", "");
  const auto mode_with = [&](std::vector<std::string> start) {
    start.insert(start.begin(), {"cv", "start", "--db", deep});
    REQUIRE(vsamt(start).code == 0);
    struct stat status {};
    stat(path(deep + "-cv").c_str(), &status);
    CHECK(vsamt({"cv", "shutdown", "--wait", "--db", deep}).code == 0);
    return status.st_mode & 0777;
  };
  std::string group = run({"id", "-gn"}).out;
  group.pop_back();
  CHECK(mode_with({}) == 0600);
  CHECK(mode_with({"--group", group}) == 0660);
  CHECK(vsamt({"cv", "start", "--group", "no such"}).err == Containing{"there is no group"});
}

TEST_CASE_FIXTURE(Served, "plain SQLite cannot write around the central version's locks") {
  CHECK(run({"sqlite3", "vsamt.db", "DELETE FROM vsamt_records_1"}).err ==
        Containing{"only vsamt"});
}

TEST_CASE_FIXTURE(Served, "display shows each job's files, and its locks held and awaited") {
  Client p(*this);
  Client q(*this);
  p.rewrite("02B222");
  auto waiter = in_background([&] { return q.hold("02"); });
  await_waiters(1);
  const std::string text = display();
  CHECK(text == Containing{"ES227018: 2 active job(s)"});
  CHECK(text == Containing{"file   ACCT (update)"});
  CHECK(text == Containing{"number 2, exclusive\n"});
  CHECK(text == Containing{"number 2, exclusive, behind job "});
  CHECK(vsamt({"cv", "display", "--json"}).out == Containing{"\"awaited\":{\"on\":\"record "});
  p.commit();
}

TEST_CASE_FIXTURE(Served, "shutdown lets running jobs finish, and takes no new ones") {
  Client p(*this);
  p.rewrite("01A111");
  CHECK(vsamt({"cv", "shutdown"}).out == Containing{"ES227003"});
  CHECK(vsamt({"cv", "status"}).code == 4);
  CHECK(Client(*this).acb.message() == Containing{"takes no new jobs"});
  CHECK(p.commit() == "ok");
  p.run_unit->exchange_channel(nullptr);
  vsamt({"cv", "shutdown", "--wait"});
  CHECK(Client(*this, Open::input).scan() == "01A111 02B200 03C300");
}

TEST_CASE_FIXTURE(Served, "a job that loses its server is rolled back, and is told so") {
  Client p(*this);
  p.rewrite("01A111");
  p.commit();
  p.rewrite("02B222");
  SUBCASE("an immediate shutdown") { CHECK(vsamt({"cv", "shutdown", "--immediate"}).code == 0); }
  SUBCASE("a kill") {
    const pid_t server = server_process(*this);
    REQUIRE(server != 0);
    REQUIRE(kill(server, SIGKILL) == 0);
    while (vsamt({"cv", "status"}).code == 0) {
    }
  }
  CHECK(p.hold("03") == "12/12");
  CHECK(p.commit() == Containing{"were rolled back"});
  start_central_version();
  CHECK(Client(*this, Open::input).scan() == "01A111 02B200 03C300");
}

TEST_CASE_FIXTURE(Served, "a job's locks go with its process, though its child has the socket") {
  int gate[2];
  REQUIRE(pipe(gate) == 0);
  const pid_t parent = fork();
  if (parent == 0) {
    Client p(*this);
    const bool locked = p.rewrite("01A111") == "ok";
    close(gate[1]);
    char nothing = 0;
    _exit(fork() == 0 ? static_cast<int>(::read(gate[0], &nothing, 1)) : static_cast<int>(locked));
  }
  int status = 0;
  waitpid(parent, &status, 0);
  CHECK(WEXITSTATUS(status) == 1);
  CHECK(Client(*this, Open::update, 0).hold("01") == "01A100");
  close(gate[0]);
  close(gate[1]);
}

constexpr std::string_view counting =
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i+1 FROM n) ";

void start_query(ServerLink& link, std::string_view ending) {
  link.tell(Call::query, std::string(counting) + std::string(ending));
  link.socket().flush();
}

TEST_CASE_FIXTURE(Served, "an endless query ends with its client, and at an immediate shutdown") {
  std::optional<ServerLink> link = ServerLink::open(settings.database, {});
  SUBCASE("one that gives nothing") { start_query(*link, "SELECT count(*) FROM n"); }
  SUBCASE("one that is not read") { start_query(*link, "SELECT i FROM n"); }
  std::optional<ServerLink> leaver = ServerLink::open(settings.database, {});
  start_query(*leaver, "SELECT count(*) FROM n");
  leaver.reset();
  CHECK(Client(*this, Open::input).scan() == "01A100 02B200 03C300");
  while (display().find("1 active job") == std::string::npos) std::this_thread::yield();
  CHECK(vsamt({"cv", "shutdown", "--immediate"}).code == 0);
}

// It spends the server's 10 s of patience, so tests/system/shared/central_version.sh runs it beside
// others.
TEST_CASE_FIXTURE(Served,
                  "those who stall are dropped, but not a reader of rows" * doctest::skip()) {
  std::optional<ServerLink> pager = ServerLink::open(settings.database, {});
  start_query(*pager, "SELECT i FROM n LIMIT 100000");
  std::optional<ServerLink> stalled = ServerLink::open(settings.database, {});
  stalled->tell(Call::exclude_writers, protocol::Channel::IfAbsent::create);
  stalled->answer();

  const auto local = backend::open_local_channel({.database = settings.database});
  auto refusal = in_background([&] {
    return error_of([&] { local->exclude_writers(protocol::Channel::IfAbsent::create); });
  });
  std::this_thread::sleep_for(std::chrono::seconds(2));
  send(stalled->socket().fd(), "\0\0\1", 3, MSG_NOSIGNAL);
  CHECK(Client(*this).rewrite("01A111") == "ok");
  CHECK(read("vsamt.db-cv.log") == Containing{"stalled"});
  CHECK(refusal.get() == Containing{"a central version has the database"});
  int parts = 0;
  pager->answer([&](Bytes) { ++parts; });
  CHECK(parts == 1 + 100000);
}

TEST_CASE_FIXTURE(Served, "the server ends when its socket is removed, and says so in its log") {
  Client p(*this);
  p.rewrite("01A111");
  REQUIRE(unlink(path("vsamt.db-cv").c_str()) == 0);
  CHECK(p.commit() == "ok");
  p.run_unit->exchange_channel(nullptr);
  CHECK(Client(*this, Open::input).scan() == "01A111 02B200 03C300");
  CHECK(read("vsamt.db-cv.log") == Containing{"vsamt.db-cv has been removed"});
}

TEST_CASE_FIXTURE(Served, "a client of another protocol version is refused by name") {
  CHECK(error_of([&] { return ServerLink::open(settings.database, {.version = 99}); }) ==
        Containing{"speaks protocol 2, and this program 99"});
}

TEST_CASE_FIXTURE(Served, "a malformed, oversized or stalled client harms no other") {
  Client p(*this);
  p.rewrite("01A111");
  const auto is_dropped_after = [&](Bytes bytes) {
    std::optional<ServerLink> link = ServerLink::open(settings.database, {});
    send(link->socket().fd(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    return !link->socket().receive();
  };
  CHECK(is_dropped_after(Bytes("\xFF\xFF\xFF\xFF", 4)));
  CHECK(is_dropped_after(Bytes("\0\0\0\1\x7F", 5)));
  CHECK(is_dropped_after(Bytes("\0\0\0\2\0\x63", 6)));

  std::optional<ServerLink> stalled = ServerLink::open(settings.database, {});
  send(stalled->socket().fd(), "\0\0\1", 3, MSG_NOSIGNAL);

  std::mt19937 random(7);
  for (int round = 0; round < 200; ++round) {
    std::optional<ServerLink> link = ServerLink::open(settings.database, {});
    link->tell(Call::open, protocol::OpenRequest{.name = {"ACCT"}});
    link->answer();
    Buffer& frame = link->socket().begin_frame();
    frame += static_cast<char>(round % raw(Call::display));
    for (auto count = random() % 40; count > 0; --count) frame += static_cast<char>(random() % 6);
    link->socket().end_frame();
    link->socket().flush();
  }
  CHECK(p.commit() == "ok");
  CHECK(Client(*this, Open::input).scan() == "01A111 02B200 03C300");
}

}  // namespace
}  // namespace vsamt::test
