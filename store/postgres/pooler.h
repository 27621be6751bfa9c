#pragma once

#include <functional>

struct pg_conn;

// A job's settings, prepared statements and locks live in its session on the server. A pooler in
// transaction mode lends that session to other clients between transactions.
namespace vsamt::store::postgres {

enum class Pooling {
  none,
  by_transaction,
  maybe_by_session,  // A busy pool can hide its mode, so each transaction must look again.
};

// Changes nothing in the session. `connect_again` is called only behind a pooler; it gives a second
// handle to the same place, which may have failed to connect.
[[nodiscard]] Pooling pooling_of(pg_conn* handle, const std::function<pg_conn*()>& connect_again);

}  // namespace vsamt::store::postgres
