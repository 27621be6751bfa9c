#include "runtime/static_libcob.h"

#include <elf.h>
#include <fcntl.h>
#include <link.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <optional>

#include "base/bytes.h"
#include "base/error.h"

namespace vsamt::runtime {
namespace {

template <class Header>
std::optional<Header> header_at(Bytes image, std::size_t offset) {
  if (offset > image.size() || image.size() - offset < sizeof(Header)) return std::nullopt;
  Header header{};
  std::memcpy(&header, image.data() + offset, sizeof header);
  return header;
}

// The constants of an ELF file: all of it if it has no such section, and nothing of other files.
Bytes constants_of(Bytes image) {
  const auto file = header_at<ElfW(Ehdr)>(image, 0);
  if (!file || !image.starts_with(ELFMAG)) return {};
  const auto section = [&](std::size_t index) {
    return header_at<ElfW(Shdr)>(image, file->e_shoff + index * sizeof(ElfW(Shdr)));
  };
  const auto from = [&](std::size_t offset) {
    return offset < image.size() ? image.substr(offset) : Bytes();
  };
  constexpr char wanted[] = ".rodata";
  const auto names = section(file->e_shstrndx);
  for (std::size_t index = 0; names && index < file->e_shnum; ++index) {
    const auto each = section(index);
    if (each && from(names->sh_offset + each->sh_name).starts_with(Bytes(wanted, sizeof wanted))) {
      return from(each->sh_offset).substr(0, each->sh_size);
    }
  }
  return image;
}

// Symbols may be stripped, but not libcob's messages. This one is put together here, or else our
// own files would have it.
bool has_libcob_message(Bytes constants) {
  std::string message = "cob_init() has not?been called";
  message.replace(message.find('?'), 1, " ");
  return !constants.empty() &&
         memmem(constants.data(), constants.size(), message.data(), message.size()) != nullptr;
}

bool has_static_libcob(const std::string& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  struct stat status {};
  const std::size_t size = fstat(file, &status) == 0 ? status.st_size : 0;
  void* const image = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file, 0);
  close(file);
  if (image == MAP_FAILED) return false;
  const bool found = has_libcob_message(constants_of({static_cast<const char*>(image), size}));
  munmap(image, size);
  return found;
}

}  // namespace

void refuse_static_libcob(const std::string& path, const std::string& program) {
  if (!has_static_libcob(path)) return;
  throw Error(program +
                  ": libcob is linked into this program, so its files would bypass the database; "
                  "link it with the shared libcob, as cobc does by default",
              Error::Kind::environment);
}

}  // namespace vsamt::runtime
