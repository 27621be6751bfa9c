#pragma once

#include <initializer_list>
#include <string_view>
#include <vector>

#include "base/bytes.h"

namespace vsamt::test::fuzz {

// The files under examples/ and tests/ whose paths hold one of `paths`. Of a C++ file, each string
// literal that holds one of `words` is a sample of its own.
[[nodiscard]] std::vector<Buffer> samples(std::initializer_list<std::string_view> paths,
                                          std::initializer_list<std::string_view> words = {});

}  // namespace vsamt::test::fuzz
