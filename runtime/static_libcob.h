#pragma once

#include <string>

namespace vsamt::runtime {

// Throws Error, which names `program`, if the executable or module at `path` has libcob linked into
// it. No preload can come between such a program and its files.
void refuse_static_libcob(const std::string& path, const std::string& program);

}  // namespace vsamt::runtime
