#include "tests/frontend/acb/fixture.h"

#include <cstring>

#include "base/text.h"

namespace vsamt::test {
namespace {

using dictionary::Organization;

std::string pair(int first, unsigned second) {
  return std::to_string(first) + "/" + std::to_string(second);
}

dictionary::ClusterSpec description_of(const std::string& name) {
  dictionary::ClusterSpec spec{.entry = {.name = name, .origin = dictionary::Origin::idcams},
                               .record_length = 8,
                               .variable = true,
                               .reusable = name != "N"};
  const dictionary::KeySpec path{.segments = {{2, 1}}, .unique = false, .path_name = name + "P"};
  if (name == "R") {
    spec.organization = Organization::rrds;
    spec.record_length = 4;
    spec.variable = false;
  } else if (name == "E") {
    spec.organization = Organization::esds;
    spec.alternates = {path};
  } else {
    spec.key.segments = {{0, 2}};
    if (name == "A") spec.alternates = {path, {.segments = {{3, 1}}, .path_name = "AU"}};
  }
  return spec;
}

}  // namespace

Site::Site(frontend::RunOptions options) : TestDatabase(std::move(options)) { make_current(); }

Site::Site(const std::string& name, const Records& records) : Site() { load(name, records); }

void Site::define(const std::string& name) { TestDatabase::define(description_of(name)); }

void Site::load(const std::string& name, const Records& records) {
  define(name);
  const Word addressing = name == "E" ? adr : 0;
  const File file(name, out | addressing);
  Request request(file);
  std::uint32_t slot = 0;
  for (const std::string& record : records) {
    ++slot;
    if (record.empty()) continue;
    REQUIRE(request.put(name == "R" ? dir : addressing, record, slot) == Containing{"0/"});
  }
}

void Site::compile(const std::vector<std::string>& fmts) {
  define_ddl(read_file(source_path("tests/frontend/acb/growing.ddl")));
  frontend::RunOptions options;
  for (const std::string& text : fmts) {
    const std::string name = text.substr(0, text.find('.'));
    define_fmt("FMT NAME IS " + text);
    options.dds.add(name, "SUBSYS=(ESVS,'FMT=" + name + "','SUBSCHEMA=GROWSS')");
  }
  restart(std::move(options));
}

std::string Site::contents(const std::string& name) {
  const Word addressing = name == "E" ? adr : 0;
  const File file(name, addressing);
  return Request(file).rest(addressing);
}

File::File(Closed, const std::string& name, Word macrf) {
  REQUIRE(VSAMT_GENCB_ACB(&acb, VSAMT_DDNAME(name.c_str()), VSAMT_MACRF(macrf)) == 0);
}

File::File(const std::string& name, Word macrf) : File(Closed{}, name, macrf) {
  REQUIRE(open() == "0/0");
}

File::~File() {
  close();
  vsamt_freecb(acb);
}

std::string File::open() {
  const int return_code = VSAMT_OPEN(acb);
  return pair(return_code, shown(acb, VSAMT_F_ERROR));
}

std::string File::close() {
  const int return_code = VSAMT_CLOSE(acb);
  return pair(return_code, shown(acb, VSAMT_F_ERROR));
}

std::string opening(const std::string& name, Word macrf) {
  return File(File::Closed{}, name, macrf).open();
}

Request::Request(const File& file) {
  REQUIRE(VSAMT_GENCB_RPL(&rpl, VSAMT_ACB(file.acb), VSAMT_AREA(area), VSAMT_AREALEN(sizeof area),
                          VSAMT_ARG(arg)) == 0);
}

Request::~Request() { vsamt_freecb(rpl); }

void Request::set(Word options, const Argument& argument) {
  constexpr Word defaults = VSAMT_KEY | VSAMT_SEQ | VSAMT_ARD | VSAMT_FWD | VSAMT_SYN | VSAMT_NUP |
                            VSAMT_KEQ | VSAMT_FKS | VSAMT_MVE | VSAMT_NWAITX | VSAMT_NXRBA;
  std::memset(arg, 0, sizeof arg);
  argument.bytes.copy(arg, sizeof arg);
  const Word mode = options & skp;
  if (VSAMT_MODCB(rpl, VSAMT_OPTCD(defaults), VSAMT_OPTCD(options & ~mode), VSAMT_OPTCD(mode),
                  VSAMT_KEYLEN(argument.bytes.size())) != 0) {
    FAIL("MODCB failed with reason ", vsamt_reason());
  }
}

std::string Request::codes(int return_code) const { return pair(return_code, vsamt_fdbk(rpl)); }

std::string Request::record() const {
  const char* start = area;
  if (holds(rpl, VSAMT_OPTCD(loc))) std::memcpy(&start, area, sizeof start);
  return {start, shown(rpl, VSAMT_F_RECLEN)};
}

std::uint32_t Request::slot() const {
  std::uint32_t number = 0;
  std::memcpy(&number, arg, sizeof number);
  return number;
}

std::string Request::get(Word options, const Argument& argument) {
  set(options, argument);
  const int return_code = vsamt_get(rpl);
  if (return_code != 0) return codes(return_code);
  return vsamt_fdbk(rpl) == 0 ? record() : record() + " " + codes(0);
}

std::string Request::point(Word options, const Argument& argument) {
  set(options, argument);
  return codes(vsamt_point(rpl));
}

std::string Request::put(Word options, const std::string& record, const Argument& argument) {
  set(options, argument);
  record.copy(area, sizeof area);
  VSAMT_MODCB(rpl, VSAMT_RECLEN(record.size()));
  return codes(vsamt_put(rpl));
}

std::string Request::erase(Word options) {
  set(options);
  return codes(vsamt_erase(rpl));
}

std::string Request::endreq() { return codes(vsamt_endreq(rpl)); }

std::string Request::rest(Word options) {
  constexpr std::size_t more_than_any_file = 5000;
  Records outcomes;
  while (outcomes.size() < more_than_any_file) {
    const std::string outcome = get(options);
    if (outcome != "8/4") outcomes.push_back(outcome);
    if (outcome.starts_with("8/") || outcome.starts_with("12/")) break;
  }
  return join(outcomes, " ");
}

std::uint32_t shown(const void* block, vsamt_field field) {
  std::uint32_t value = 0;
  if (VSAMT_SHOWCB(block, &value, sizeof value, field) != 0) {
    FAIL("SHOWCB failed with reason ", vsamt_reason());
  }
  return value;
}

bool holds(const void* block, vsamt_operand test) {
  int condition = 0;
  if (VSAMT_TESTCB(block, &condition, test) != 0)
    FAIL("TESTCB failed with reason ", vsamt_reason());
  return condition == 0;
}

std::string with_reason(int return_code) { return pair(return_code, vsamt_reason()); }

}  // namespace vsamt::test
