#pragma once

#include <memory>
#include <string>
#include <vector>

#include "tests/support/check.h"
#include "tests/support/database.h"
#include "vsamt/vsam.h"

// Drives the public C interface. An outcome is text: "8/16", or for a GET the record itself, which
// " 0/8" follows if it had that code.
namespace vsamt::test {

using Word = std::uint64_t;
using Records = std::vector<std::string>;

inline constexpr Word out = VSAMT_OUT, adr = VSAMT_ADR, rst = VSAMT_RST;
inline constexpr Word seq = VSAMT_SEQ, dir = VSAMT_DIR, skp = VSAMT_SKP, bwd = VSAMT_BWD;
inline constexpr Word upd = VSAMT_UPD, nsp = VSAMT_NSP, kge = VSAMT_KGE, gen = VSAMT_GEN;
inline constexpr Word lrd = VSAMT_LRD, loc = VSAMT_LOC, asy = VSAMT_ASY;

// A new database, and the run unit behind the C interface. Each data set is defined when a test
// first names it here. All are reusable but N.
//   K, N  KSDS: up to 8 bytes, with the key in bytes 0-1.
//   A     the same, with path AP over byte 2 and unique path AU over byte 3.
//   E     ESDS: up to 8 bytes, with path EP over byte 2.
//   R     RRDS: 4 bytes.
class Site : public TestDatabase {
 public:
  explicit Site(frontend::RunOptions options = {});
  Site(const std::string& name, const Records& records);

  void define(const std::string& name);

  // Defines it, and stores the records in load mode. An RRDS skips a slot for an empty one.
  void load(const std::string& name, const Records& records);

  // Compiles the schema of growing.ddl and these FMTs, and gives each a DD of its own name.
  void compile(const std::vector<std::string>& fmts);

  // What a new ACB reads from start to end, joined by blanks.
  [[nodiscard]] std::string contents(const std::string& name);
};

// An ACB, which goes at the end of the test.
class File {
 public:
  // The first requires that OPEN succeeds.
  explicit File(const std::string& name, Word macrf = 0);
  struct Closed {};
  File(Closed, const std::string& name, Word macrf = 0);
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  std::string open();
  std::string close();

  vsamt_acb* acb = nullptr;
};

// How an OPEN of a new ACB fares.
std::string opening(const std::string& name, Word macrf = 0);

// ARG: a key, or a number in 4 bytes.
struct Argument {
  Argument() = default;
  Argument(const char* key) : bytes(key) {}
  Argument(std::string key) : bytes(std::move(key)) {}
  Argument(int number) : Argument(static_cast<std::uint32_t>(number)) {}
  Argument(std::uint32_t number) : bytes(reinterpret_cast<const char*>(&number), sizeof number) {}

  std::string bytes;
};

// An RPL. Each request sets all of OPTCD: the options given, and defaults for the rest. KEYLEN is
// the length of the argument.
class Request {
 public:
  explicit Request(const File& file);
  ~Request();
  Request(const Request&) = delete;
  Request& operator=(const Request&) = delete;

  std::string get(Word options = 0, const Argument& argument = {});
  std::string point(Word options, const Argument& argument = {});
  std::string put(Word options, const std::string& record, const Argument& argument = {});
  std::string erase(Word options = upd);
  std::string endreq();

  // GET until it fails: the outcomes joined by blanks, with the last unless it is 8/4.
  std::string rest(Word options = 0);

  void set(Word options, const Argument& argument = {});
  [[nodiscard]] std::string codes(int return_code) const;
  [[nodiscard]] std::string record() const;
  [[nodiscard]] std::uint32_t slot() const;

  vsamt_rpl* rpl = nullptr;
  alignas(void*) char area[64] = {};
  char arg[16] = {};
};

// One 4-byte field, which SHOWCB must deliver.
std::uint32_t shown(const void* block, vsamt_field field);

// Whether TESTCB, which must succeed, finds equality.
bool holds(const void* block, vsamt_operand test);

// "0/0", or "4/" and the reason of the control-block call that gave `return_code`.
std::string with_reason(int return_code);

}  // namespace vsamt::test
