#pragma once

#include <sys/types.h>

#include <string>

namespace vsamt {

// A new file that takes the place of `path` when it is kept, and otherwise goes. Throws Error.
//
// Where it can, it has no name until then, so that a killed process leaves nothing. A part with a
// name is locked while in use, and one that was abandoned goes when the next is made for `path`.
class PartFile {
 public:
  enum class Name { if_need_be, always };

  PartFile(std::string path, mode_t mode, Name name = Name::if_need_be);
  ~PartFile();
  PartFile(const PartFile&) = delete;
  PartFile& operator=(const PartFile&) = delete;

  // Open for writing. It stays ours.
  [[nodiscard]] int descriptor() const { return fd_; }

  // With Name::always. Files whose names add a "-" and a suffix, as SQLite's do, go with it.
  [[nodiscard]] const std::string& name() const { return name_; }

  // The contents must be on the disk already. This puts the name there.
  void keep();

 private:
  void open_with_name();

  std::string path_;
  std::string name_;
  int fd_ = -1;
};

}  // namespace vsamt
