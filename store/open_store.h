#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "store/locks/named_locks.h"
#include "store/store.h"

namespace vsamt::store {

struct StoreOptions {
  std::string database;
  std::size_t cache_bytes = std::size_t{512} << 20;  // Taken only as needed.
  std::chrono::milliseconds wait{60'000};            // For the writer lock.
  bool is_private = false;  // No other process opens the file, so it may be on any file system.
  User user;
};

// Touches nothing until the first transaction.
[[nodiscard]] std::unique_ptr<Store> open_store(const StoreOptions& options);

}  // namespace vsamt::store
