#pragma once

#include <string>

namespace vsamt::test {

// The source of a COBOL program that obeys a script on its standard input. It echoes each line,
// then " -> ", the file status and any record that was read. driver.cpp lists its files.
//
//   F OPEN mode        F CLOSE [LOCK|REEL]    F NEXT [LOCK]    F PREVIOUS    F UNLOCK    F DROP
//   F READ key image   F START key relation image       F START FIRST|LAST
//   F WRITE image      F REWRITE image        F DELETE [image]
//   - COMMAND [argument]
//
// An image is moved to the record area, and its length to DEPENDING ON. In a relative file, a
// number in its place or after it goes to RELATIVE KEY, which is shown after an @.
[[nodiscard]] std::string driver_source();

}  // namespace vsamt::test
