#include "base/hash.h"

// Inlined, so that a program's start-up loads no further library.
#define XXH_INLINE_ALL
#include <xxhash.h>

namespace vsamt {

[[gnu::flatten]] std::uint64_t quick_hash(Bytes bytes, std::uint64_t seed) {
  if (seed == 0) return XXH3_64bits(bytes.data(), bytes.size());  // The same value, but sooner.
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

}  // namespace vsamt
