#pragma once

#include "store/open_store.h"

namespace vsamt::store::postgres {

// `options.database` is a URL.
[[nodiscard]] std::unique_ptr<Store> open_postgres_store(const StoreOptions& options);

}  // namespace vsamt::store::postgres
