#include "base/os/part_file.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <random>
#include <string_view>

#include "base/error.h"

namespace vsamt {
namespace {

constexpr std::string_view part_mark = ".part-vsamt-";
constexpr std::string_view unique_letters = "XXXXXX";

// With its slash.
std::string folder_before(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

std::string part_stem(const std::string& path) {
  return path.substr(path.rfind('/') + 1) + std::string(part_mark);
}

std::string link_to(int fd) { return "/proc/self/fd/" + std::to_string(fd); }

// One byte, which SQLite does not use. On NFS and SMB, flock would lock them all against SQLite.
bool lock_part(int fd, int command) {
  struct flock first_byte = {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = 0, .l_len = 1};
  return fcntl(fd, command, &first_byte) == 0;
}

void remove_part(const std::string& name) {
  for (const char* suffix : {"-wal", "-shm", "-journal", "-lock", ""}) {
    unlink((name + suffix).c_str());
  }
}

void remove_abandoned_parts(const std::string& path) {
  const std::string folder = folder_before(path);
  const std::string stem = part_stem(path);
  const std::unique_ptr<DIR, int (*)(DIR*)> entries(opendir(folder.c_str()), closedir);
  while (const dirent* entry = entries ? readdir(entries.get()) : nullptr) {
    const std::string_view name = entry->d_name;
    if (!name.starts_with(stem) || name.size() != stem.size() + unique_letters.size()) continue;
    const std::string part = folder + entry->d_name;
    const int fd = open(part.c_str(), O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0) continue;
    if (lock_part(fd, F_OFD_SETLK)) remove_part(part);
    close(fd);
  }
}

// A link cannot replace a file, so the part needs a name of its own for a moment.
std::string name_part(int fd, const std::string& path) {
  constexpr unsigned lowest = 100'000;
  for (std::random_device random;;) {
    std::string name =
        path + std::string(part_mark) + std::to_string(lowest + random() % (9 * lowest));
    if (linkat(AT_FDCWD, link_to(fd).c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0) {
      return name;
    }
    if (errno != EEXIST) throw system_error(path, "replace it");
  }
}

void sync_name(const std::string& path) {
  const int folder = open(folder_before(path).c_str(), O_RDONLY | O_CLOEXEC);
  if (folder < 0) return;  // A folder that can only be written cannot be synced.
  const int failure = fsync(folder) == 0 ? 0 : errno;
  close(folder);
  errno = failure;
  if (failure != 0 && failure != EINVAL) throw system_error(path, "put its name on the disk");
}

}  // namespace

PartFile::PartFile(std::string path, mode_t mode, Name name) : path_(std::move(path)) {
  // What would stop `keep` from naming it must show now, before the work is done.
  const bool can_be_named = !path_.empty() &&
                            part_stem(path_).size() + unique_letters.size() <= NAME_MAX &&
                            access("/proc/self/fd", X_OK) == 0;
  if (name == Name::if_need_be && can_be_named) {
    fd_ = open(folder_before(path_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, S_IRUSR | S_IWUSR);
  }
  if (fd_ < 0) open_with_name();
  fchmod(fd_, mode);
}

PartFile::~PartFile() {
  if (!name_.empty()) remove_part(name_);
  close(fd_);
}

void PartFile::open_with_name() {
  remove_abandoned_parts(path_);
  for (;;) {
    name_ = path_ + std::string(part_mark) + std::string(unique_letters);
    fd_ = mkostemp(name_.data(), O_CLOEXEC);
    if (fd_ < 0) throw system_error(path_, "write it");
    // Until it is locked, another process may take it for abandoned.
    lock_part(fd_, F_OFD_SETLKW);
    struct stat status {};
    if (fstat(fd_, &status) != 0 || status.st_nlink != 0) return;
    close(fd_);
  }
}

void PartFile::keep() {
  if (name_.empty()) {
    lock_part(fd_, F_OFD_SETLKW);
    name_ = name_part(fd_, path_);
  }
  if (std::rename(name_.c_str(), path_.c_str()) != 0) throw system_error(path_, "replace it");
  sync_name(path_);
}

}  // namespace vsamt
