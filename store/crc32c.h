#pragma once

#include <cstdint>

#include "base/bytes.h"

namespace vsamt::store {

// CRC-32C (Castagnoli), by the processor's instruction where it has one. To go on from earlier
// bytes, pass their result as `before`.
[[nodiscard]] std::uint32_t crc32c(Bytes bytes, std::uint32_t before = 0);

// The same value from tables, on any processor.
[[nodiscard]] std::uint32_t portable_crc32c(Bytes bytes, std::uint32_t before = 0);

}  // namespace vsamt::store
