#pragma once

#include "store/postgres/connection.h"

namespace vsamt::store::postgres {

// Sends what is queued, and commits the transaction with this id. If the connection is lost on the
// way, it asks whichever server is now the primary what became of the transaction. Throws
// CommitInDoubt if none can tell in time or a synchronous standby may lack the commit, and any
// other Error only if nothing was committed.
void commit_and_confirm(PostgresConnection& connection, std::uint64_t xid);

}  // namespace vsamt::store::postgres
