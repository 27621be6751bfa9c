#include "base/codec.h"
#include "base/json.h"
#include "base/source/diagnostics.h"
#include "base/text.h"
#include "tests/support/check.h"

namespace vsamt::test {
namespace {

struct Older {
  std::string name;
  std::vector<std::int32_t> numbers;
  auto fields() { return std::tie(name, numbers); }
};

struct Newer {
  std::string name;
  std::vector<std::int32_t> numbers;
  std::uint32_t added = 7;
  auto fields() { return std::tie(name, numbers, added); }
};

TEST_CASE("a stored struct reads into one that has since gained a member") {
  const auto value = codec::decode<Newer>(codec::encode(Older{"A", {-1, 300}}));
  CHECK(value.name == "A");
  CHECK(value.numbers == std::vector<std::int32_t>{-1, 300});
  CHECK(value.added == 7);
}

TEST_CASE("a stored value that is cut short is an error") {
  const Buffer stored = codec::encode(Older{"ABC", {1}});
  CHECK(error_of([&] { return codec::decode<Older>(stored.substr(0, 3)); }) ==
        Containing{"damaged"});
}

TEST_CASE("source text loses its byte-order mark, line ends, tabs and final Ctrl-Z") {
  const Source source("a", "\xEF\xBB\xBFone\r\nt\two\rthree\n\x1A");
  CHECK(source.lines() == std::vector<std::string>{"one", "t       wo", "three"});
}

TEST_CASE("source text that was transferred in binary mode is refused as EBCDIC") {
  const std::string ebcdic = "@@@@@@@\xF0\xF1@@\xD9\xC5\xC3K";  // "       01  REC."
  CHECK(error_of([&] { return Source("a", ebcdic); }) == Containing{"a: the text is EBCDIC"});
  CHECK(error_of([] { return Source("a", "* \xC3\xA9\xC3\xA9@@"); }) == "no error");
  CHECK(error_of([] { return Source("a", "@A@B\n"); }) == "no error");
}

TEST_CASE("UTF-16 source text is refused by name") {
  CHECK(error_of([] { return Source("a", "\xFF\xFE"); }) == Containing{"UTF-16"});
}

TEST_CASE("a diagnostic shows the place and the cure") {
  Diagnostics diagnostics;
  diagnostics.error(Source("s.ddl", "MEMBER EMPLOYE"), {1, 8}, "no such record",
                    suggest("EMPLOYE", {"DEPARTMENT", "EMPLOYEE"}));
  CHECK(diagnostics.text() ==
        "s.ddl:1:8: error: no such record\n  MEMBER EMPLOYE\n         ^\n"
        "  did you mean EMPLOYEE?\n");
  CHECK(diagnostics.code() == code_error);
}

TEST_CASE("JSON is valid whatever bytes a string holds") {
  JsonWriter json;
  json.open_object().key("a").string("\"\n\xC3\xA9\xE9").key("b").open_array();
  json.literal("1.10").null().close_array().close_object();
  CHECK(json.text() == "{\"a\":\"\\\"\\u000a\xC3\xA9\\u00e9\",\"b\":[1.10,null]}");
}

}  // namespace
}  // namespace vsamt::test
