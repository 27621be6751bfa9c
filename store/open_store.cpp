#include "store/open_store.h"

#include "base/database_name.h"
#include "store/postgres/postgres_store.h"
#include "store/sqlite/sqlite_store.h"

namespace vsamt::store {

std::unique_ptr<Store> open_store(const StoreOptions& options) {
  if (is_database_url(options.database)) return postgres::open_postgres_store(options);
  return std::make_unique<sqlite::SqliteStore>(options);
}

}  // namespace vsamt::store
