#pragma once

#include <string>
#include <vector>

#include "base/bytes.h"

namespace vsamt::test::fuzz {

// Four bytes that choose the options, then a data file.
std::string parse_records(Bytes input);
std::vector<Buffer> record_seeds();

// Frames, each of a byte that names a kind of message and then that message.
std::string parse_wire(Bytes input);
std::vector<Buffer> wire_seeds();

}  // namespace vsamt::test::fuzz
