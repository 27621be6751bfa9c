#pragma once

#include <string>

// A sealed database has no write-ahead log: it is one file, which can be read in a folder that
// cannot be written. It has a checksum. The first job that writes to it breaks the seal.
namespace vsamt::store::sqlite {

// Nothing may have the database open. Throws Error.
void seal(const std::string& path);

[[nodiscard]] bool is_sealed(const std::string& path);

}  // namespace vsamt::store::sqlite
