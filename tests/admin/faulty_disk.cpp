#include "tests/admin/faulty_disk.h"

#include <sqlite3.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include "tests/support/workspace.h"

namespace vsamt::test {

// SQLite's own VFS, with three methods of each file replaced. No sync reaches the real disk.
struct DiskHooks {
  using Change = FaultyDisk::Change;

  struct Opened {
    sqlite3_io_methods methods;
    const sqlite3_io_methods* real;
    FaultyDisk::File* model;  // Null for another database's file.
  };

  static inline FaultyDisk* disk = nullptr;
  static inline sqlite3_vfs* real_vfs = nullptr;
  static inline sqlite3_vfs vfs;
  static inline std::map<sqlite3_file*, Opened> opened;

  static FaultyDisk::File* model_of(const char* name) {
    if (!name || !std::string_view(name).starts_with(disk->database_)) return nullptr;
    const auto found = disk->files_.find(name + disk->database_.size());
    return found == disk->files_.end() ? nullptr : &found->second;
  }

  static int write(sqlite3_file* file, const void* bytes, int size, sqlite3_int64 offset) {
    const Opened& open = opened.at(file);
    if (!open.model) return open.real->xWrite(file, bytes, size, offset);
    return disk->call(false, SQLITE_IOERR_WRITE, [&] {
      open.model->pending.push_back({Change::Kind::write, static_cast<std::size_t>(offset),
                                     std::string(static_cast<const char*>(bytes), size)});
      return open.real->xWrite(file, bytes, size, offset);
    });
  }

  static int truncate(sqlite3_file* file, sqlite3_int64 size) {
    const Opened& open = opened.at(file);
    if (!open.model) return open.real->xTruncate(file, size);
    return disk->call(false, SQLITE_IOERR_TRUNCATE, [&] {
      open.model->pending.push_back({Change::Kind::truncate, static_cast<std::size_t>(size)});
      return open.real->xTruncate(file, size);
    });
  }

  static int sync(sqlite3_file* file, int /*flags*/) {
    FaultyDisk::File* const model = opened.at(file).model;
    if (!model) return SQLITE_OK;
    return disk->call(true, SQLITE_IOERR_FSYNC, [&] {
      for (const Change& change : model->pending) FaultyDisk::apply(change, model->synced);
      model->pending.clear();
      return SQLITE_OK;
    });
  }

  static int open(sqlite3_vfs*, const char* name, sqlite3_file* file, int flags, int* out_flags) {
    const int code = real_vfs->xOpen(real_vfs, name, file, flags, out_flags);
    if (code != SQLITE_OK) return code;
    Opened& open = opened[file] = {*file->pMethods, file->pMethods, model_of(name)};
    open.methods.xWrite = write;
    open.methods.xTruncate = truncate;
    open.methods.xSync = sync;
    file->pMethods = &open.methods;
    return code;
  }

  static int remove(sqlite3_vfs*, const char* name, int sync_folder) {
    if (FaultyDisk::File* model = model_of(name)) {
      model->pending.push_back({Change::Kind::remove});
      if (sync_folder != 0) *model = {};
    }
    return real_vfs->xDelete(real_vfs, name, 0);
  }
};

FaultyDisk::FaultyDisk(const std::string& database)
    : database_(std::filesystem::weakly_canonical(database)) {
  for (const char* suffix : {"", "-wal", "-journal"}) {
    const std::string path = database_ + suffix;
    files_[suffix].synced = access(path.c_str(), F_OK) == 0 ? read_file(path) : "";
  }
  DiskHooks::disk = this;
  DiskHooks::real_vfs = sqlite3_vfs_find("unix");
  DiskHooks::vfs = *DiskHooks::real_vfs;
  DiskHooks::vfs.xOpen = DiskHooks::open;
  DiskHooks::vfs.xDelete = DiskHooks::remove;
  sqlite3_vfs_register(&DiskHooks::vfs, 1);  // As the default, it is the first of its name.
}

FaultyDisk::~FaultyDisk() {
  sqlite3_vfs_unregister(&DiskHooks::vfs);
  sqlite3_vfs_register(DiskHooks::real_vfs, 1);
  DiskHooks::opened.clear();
}

int FaultyDisk::call(bool is_sync, int error_code, const std::function<int()>& work) {
  ++(is_sync ? syncs : writes);
  const int number = writes + syncs;
  const bool lasts = fault_ == Fault::from_then_on || fault_ == Fault::full;
  const bool fails =
      failing_call_ != 0 && (lasts ? number >= failing_call_ : number == failing_call_);
  const int code = !fails || fault_ == Fault::once_but_done ? work() : SQLITE_OK;
  if (after_each_call) after_each_call();
  if (!fails) return code;
  errno = fault_ == Fault::full ? ENOSPC : EIO;
  return fault_ == Fault::full && error_code == SQLITE_IOERR_WRITE ? SQLITE_FULL : error_code;
}

void FaultyDisk::apply(const Change& change, std::string& content) {
  if (change.kind != Change::Kind::write) return content.resize(change.offset);
  content.resize(std::max(content.size(), change.offset + change.bytes.size()));
  content.replace(change.offset, change.bytes.size(), change.bytes);
}

FaultyDisk::Files FaultyDisk::after_crash(Loss loss) {
  constexpr std::size_t sector = 512;
  Files files;
  for (const auto& [suffix, file] : files_) {
    std::string& content = files[suffix] = file.synced;
    for (const Change& change : file.pending) {
      // Of the changes that are at risk, half arrive, a quarter are lost, and a quarter are torn.
      const unsigned luck = loss == Loss::random_sectors ? random_() % 4
                            : loss == Loss::all          ? 0
                                                         : 2;
      if (luck >= 2) apply(change, content);
      for (std::size_t at = 0, size = 0; luck == 1 && at < change.bytes.size(); at += size) {
        size = sector - (change.offset + at) % sector;
        if (random_() % 2 == 0) continue;
        apply({change.kind, change.offset + at, change.bytes.substr(at, size)}, content);
      }
    }
  }
  return files;
}

}  // namespace vsamt::test
