#pragma once

namespace vsamt::store::sqlite {

// Has SQLite take the memory for its cached pages from a BlockPool. Call it before opening a
// connection. If the program has already used SQLite itself, that keeps the allocator it has.
void pool_page_memory();

}  // namespace vsamt::store::sqlite
