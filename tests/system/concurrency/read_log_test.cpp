// The memory of reads, against a model.

#include "engine/read_log.h"

#include <map>
#include <random>

#include "tests/support/check.h"
#include "tests/support/workspace.h"

namespace vsamt::test {
namespace {

using engine::ReadLog;
using Verdict = ReadLog::Verdict;

constexpr ReadLog::Space::Limits little_memory{.memory_bytes = 256 << 10};

TEST_CASE("a read log answers as a map does, in memory and beyond it") {
  const Workspace folder;
  for (const std::uint64_t records : {10, 30'000}) {
    ReadLog::Space space(folder.path(""), little_memory);
    ReadLog log(space);
    std::map<std::uint64_t, std::uint64_t> known;
    std::map<std::uint64_t, std::optional<std::uint64_t>> before_writes;
    std::mt19937_64 random(records);
    for (std::uint64_t step = 1; step < 60'000; ++step) {
      const std::uint64_t identity = random() % records * 0x9E3779B97F4A7C15;
      const auto found = known.find(identity);
      const std::uint64_t choice = random() % 1000;
      if (choice < 700) {
        log.note_read(identity, known[identity] = step);
      } else if (choice < 900) {
        before_writes.try_emplace(
            identity, found == known.end() ? std::nullopt : std::optional(found->second));
        log.note_write(identity, step);
        if (found != known.end()) found->second = step;
      } else if (choice < 920) {
        log.note_end(choice < 910);
        for (const auto& [written, before] : before_writes) {
          if (choice < 910) break;
          before ? void(known[written] = *before) : void(known.erase(written));
        }
        before_writes.clear();
      } else if (records == 10 || step % 20'000 > 18'000) {
        const bool is_known = found != known.end();
        REQUIRE(log.compare(identity, step) == (is_known ? Verdict::changed : Verdict::not_read));
        if (is_known) REQUIRE(log.compare(identity, found->second) == Verdict::same);
      }
    }
  }
}

TEST_CASE("a read log that has no room says that it has forgotten, and still knows the newest") {
  const Workspace workspace;
  std::string folder = workspace.path("");
  ReadLog::Space::Limits limits = little_memory;
  SUBCASE("at its limit") { limits.most_file_bytes = 128 << 10; }
  SUBCASE("in a folder that it cannot write") { folder += "/absent"; }
  ReadLog::Space space(folder, limits);
  ReadLog log(space);
  for (std::uint64_t identity = 1; identity <= 20'000; ++identity) log.note_read(identity, 7);
  CHECK(log.compare(19'900, 8) == Verdict::changed);
  CHECK(log.compare(1, 8) == Verdict::forgotten);
}

}  // namespace
}  // namespace vsamt::test
