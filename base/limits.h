#pragma once

#include <cstddef>

namespace vsamt::limits {

inline constexpr std::size_t record_length = 32761;
inline constexpr std::size_t key_length = 255;
inline constexpr std::size_t alternate_indexes = 253;
inline constexpr std::size_t strings = 255;
inline constexpr std::size_t open_files = 1024;
inline constexpr std::size_t unlockable_records = 200;  // Of an open file's kept locks.
inline constexpr std::size_t parm_length = 32760;
inline constexpr std::size_t source_bytes = std::size_t{16} << 20;
inline constexpr std::size_t nesting = 64;

}  // namespace vsamt::limits
