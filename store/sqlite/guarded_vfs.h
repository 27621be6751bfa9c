#pragma once

namespace vsamt::store::sqlite {

// The name of the VFS through which we open every database, registered at the first call. It is
// SQLite's own, but for a DatabaseFile's locks and for the log of a user who may only read. The
// program's own connections are left as they are.
[[nodiscard]] const char* guarded_vfs();

}  // namespace vsamt::store::sqlite
