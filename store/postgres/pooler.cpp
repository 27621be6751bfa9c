#include "store/postgres/pooler.h"

#include <poll.h>

#include <memory>
#include <string>

#include "store/postgres/connection.h"
#include "store/postgres/libpq.h"

namespace vsamt::store::postgres {
namespace {

constexpr const char* server_process_sql = "SELECT pg_backend_pid()";

// A full pool of sessions would keep the second client waiting for ours.
constexpr int probe_wait_ms = 250;

// Empty after a failure, which the next statement will meet again.
std::string process_in(const Result& answer) {
  return answer.rows() == 1 ? std::string(answer.bytes()) : "";
}

std::string server_process_of(pg_conn* handle) {
  return process_in(Result(pq().PQexec(handle, server_process_sql)));
}

std::string server_process_if_soon(pg_conn* handle) {
  if (pq().PQsendQuery(handle, server_process_sql) != 1) return {};
  while (pq().PQisBusy(handle) != 0) {
    pollfd socket{.fd = pq().PQsocket(handle), .events = POLLIN};
    if (poll(&socket, 1, probe_wait_ms) != 1 || pq().PQconsumeInput(handle) != 1) return {};
  }
  std::string process = process_in(Result(pq().PQgetResult(handle)));
  // A pooler throws away a session whose client leaves before the end of an answer.
  if (!process.empty()) static_cast<void>(Result(pq().PQgetResult(handle)));
  return process;
}

}  // namespace

// A pooler greets a client with a process id of its own making. In transaction mode it then gives
// our session to the next client, or us another one.
Pooling pooling_of(pg_conn* handle, const std::function<pg_conn*()>& connect_again) {
  const std::string first = server_process_of(handle);
  if (first.empty() || first == std::to_string(pq().PQbackendPID(handle))) return Pooling::none;
  const std::unique_ptr<pg_conn, void (*)(pg_conn*)> other(connect_again(), pq().PQfinish);
  if (server_process_if_soon(other.get()) == first) return Pooling::by_transaction;
  const std::string second = server_process_of(handle);
  return second.empty() || second == first ? Pooling::maybe_by_session : Pooling::by_transaction;
}

}  // namespace vsamt::store::postgres
