#include "store/block_pool.h"

#include <algorithm>
#include <random>
#include <span>
#include <vector>

#include "tests/support/check.h"

namespace vsamt::test {
namespace {

TEST_CASE("a pool's blocks never overlap, and its memory goes back when they do") {
  constexpr std::size_t block_size = 50'000;
  constexpr std::size_t megabyte = 1 << 20;
  store::BlockPool pool(block_size);
  std::vector<std::pair<std::span<char>, char>> held;
  std::mt19937 random(1);
  bool intact = true;
  const auto give_one_back = [&] {
    std::swap(held[random() % held.size()], held.back());
    const auto [block, filler] = held.back();
    intact = intact && block.front() == filler && block.back() == filler;
    pool.give_back(block.data());
    held.pop_back();
  };

  for (const std::size_t wanted : {400, 30, 300, 0, 400}) {
    while (held.size() != wanted) {
      if (!held.empty() && (random() % 4 == 0) == (held.size() < wanted)) {
        give_one_back();
        continue;
      }
      held.emplace_back(std::span(static_cast<char*>(pool.take()), block_size),
                        static_cast<char>(random()));
      std::ranges::fill(held.back().first, held.back().second);
    }
  }
  CHECK(pool.mapped_bytes() >= 400 * block_size);
  CHECK(pool.mapped_bytes() <= 400 * block_size + 4 * megabyte);
  while (!held.empty()) give_one_back();
  CHECK(intact);
  CHECK(pool.mapped_bytes() == 4 * megabyte);
}

}  // namespace
}  // namespace vsamt::test
