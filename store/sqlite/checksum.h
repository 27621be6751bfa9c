#pragma once

#include <cstdint>

#include "store/crc32c.h"

// The checksum of each kind of stored value (docs/internals/storage-format.md).
namespace vsamt::store::sqlite {

using Checksum = std::uint32_t;

// Stands for a value that is not there.
inline constexpr Checksum no_checksum = 0;

inline Checksum checksum_of(Bytes bytes) {
  const Checksum crc = crc32c(bytes);
  return crc == no_checksum ? 1 : crc;
}

// Most records have no links, and so take no space for this.
inline Checksum checksum_of_links(Bytes links) {
  return links.empty() ? no_checksum : checksum_of(links);
}

// A counter at 0 has no row.
inline Checksum checksum_of_counter(std::uint64_t value) {
  char bytes[sizeof value];
  store_big_endian(bytes, sizeof bytes, value);
  return value == 0 ? no_checksum : checksum_of({bytes, sizeof bytes});
}

}  // namespace vsamt::store::sqlite
