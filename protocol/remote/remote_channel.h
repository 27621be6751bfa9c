#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "protocol/channel.h"

namespace vsamt::protocol {

// A channel through the database's central version, or null if none is running. `wait` bounds each
// wait for a lock. Throws Error if the server refuses the job.
[[nodiscard]] std::unique_ptr<Channel> open_remote_channel(const std::string& database,
                                                           std::chrono::milliseconds wait,
                                                           const Caller& caller = {});

}  // namespace vsamt::protocol
