#pragma once

#include "store/sqlite/connection.h"

namespace vsamt::store::sqlite {

// Runs a COMMIT with its writes to the log joined into large ones. SQLite makes two for each page,
// neither of them aligned, and the kernel takes more than twice as long over those.
//
// The connection must sync each commit: the sync sends what is left, and reports its failure,
// before SQLite lets anyone see the transaction.
void commit_with_gathered_writes(SqliteConnection& connection, SqlStatement& commit);

}  // namespace vsamt::store::sqlite
