// Records that a browse fetches before the program asks for them.

#include "tests/backend/server/client.h"

namespace vsamt::test {
namespace {

TEST_CASE_FIXTURE(Served, "a browse that has read ahead still sees its job's own changes") {
  Client p(*this);
  for (const char* record : {"05_500", "07_700", "08_800"}) p.insert(record);
  CHECK(p.read("01") == "01A100");
  CHECK(p.next() == "02B200");
  CHECK(p.next() == "03C300");
  p.insert("04_400");
  p.erase("07");
  CHECK(p.next() == "04_400");
  CHECK(p.next() == "05_500");
  CHECK(p.next() == "08_800");
  CHECK(p.next() == "8/4");
}

TEST_CASE_FIXTURE(Served, "what was read ahead is never shown to a locker") {
  Client p(*this);
  Client q(*this);
  CHECK(p.next() == "01A100");
  CHECK(p.next() == "02B200");
  q.rewrite("03C333");
  q.commit();
  p.browse.options.intent = protocol::Intent::update;
  char area[12];
  REQUIRE(p.browse.get(area) == protocol::Feedback::ok);
  CHECK(std::string(area, 6) == "03C333");
}

TEST_CASE_FIXTURE(Served, "a browse never shows a record as it was before its job locked it") {
  Client p(*this);
  Client q(*this);
  CHECK(p.next() == "01A100");
  CHECK(p.next() == "02B200");
  q.rewrite("03C333");
  q.commit();
  CHECK(p.hold("03") == "03C333");
  CHECK(p.next() == "03C333");
}

TEST_CASE_FIXTURE(Served, "a browse does not go on into changes that have been rolled back") {
  define({.entry = {.name = "OTHER"}, .record_length = 1, .key = {.segments = {{0, 1}}}});
  const protocol::OpenRequest other{.name = {"OTHER"}, .output = true, .skip_load_mode = true};
  const auto put = [](protocol::Channel& through, protocol::FileId file) {
    return through
        .execute({.file = file,
                  .verb = protocol::Verb::put,
                  .options = {.mode = protocol::Mode::direct},
                  .record = "1"})
        .feedback;
  };
  REQUIRE(put(channel(), channel().open(other).file) == protocol::Feedback::ok);
  Client q(*this, Client::Open::update, 0);
  const protocol::FileId file = q.run_unit->channel().open(other).file;
  q.insert("04D400");
  q.browse.options = {.search = protocol::Search::first, .two_way = true};
  REQUIRE(q.browse.point() == protocol::Feedback::ok);
  for (const char* record : {"01A100", "02B200", "03C300"}) CHECK(q.next() == record);
  CHECK(put(q.run_unit->channel(), file) == protocol::Feedback::held);
  CHECK(q.next() == "8/20");
}

TEST_CASE_FIXTURE(Served, "a new member joins the owner that the program read last") {
  std::string membership = "MANDATORY AUTOMATIC";
  SUBCASE("which is always in its own sets") {}
  SUBCASE("which need not be") { membership = "OPTIONAL AUTOMATIC"; }
  define_ddl(
      "ADD SCHEMA SHOP. ADD AREA MAIN.\n"
      "ADD RECORD CART LOCATION MODE VIA CARTS SET.\n02 NO PIC X.\n"
      "ADD RECORD ITEM LOCATION MODE VIA CART-ITEM SET.\n02 WHAT PIC X.\n"
      "ADD SET CARTS ORDER SORTED MODE INDEX OWNER SYSTEM\n MEMBER CART " +
      membership +
      "\n ASCENDING KEY NO DUPLICATES NOT ALLOWED.\n"
      "ADD SET ITEMS ORDER SORTED MODE INDEX OWNER SYSTEM\n MEMBER ITEM MANDATORY AUTOMATIC\n"
      " ASCENDING KEY WHAT DUPLICATES NOT ALLOWED.\n"
      "ADD SET CART-ITEM ORDER LAST MODE CHAIN LINKED TO PRIOR\n"
      " OWNER CART MEMBER ITEM MANDATORY AUTOMATIC.\nVALIDATE.\n"
      "ADD SUBSCHEMA SHOPSS OF SCHEMA SHOP.\nADD AREA MAIN DEFAULT USAGE MODE SHARED UPDATE.\n"
      "ADD RECORD CART. ADD RECORD ITEM.\n"
      "ADD SET CARTS. ADD SET ITEMS. ADD SET CART-ITEM. GENERATE.");
  const auto open = [&](const std::string& record) {
    define_fmt("FMT NAME IS " + record +
               ".\nFILE TYPE IS KSDS.\nKEY LENGTH IS 1.\nKEY POSITION IS 0.\n"
               "VSAM RECORD LENGTH IS 1.\nRECORD NAME IS " +
               record + ".\nSET NAME IS " + record + "S.\n");
    return channel().open({.name = {.fmt = record}, .output = true, .skip_load_mode = true}).file;
  };
  const protocol::FileId carts = open("CART");
  const protocol::FileId items = open("ITEM");
  const auto put = [&](protocol::FileId file, Bytes record) {
    REQUIRE(channel()
                .execute({.file = file,
                          .string = protocol::StringId{1},
                          .verb = protocol::Verb::put,
                          .options = {.mode = protocol::Mode::direct},
                          .record = record})
                .feedback == protocol::Feedback::ok);
  };
  const auto read_on_to = [&](Bytes cart) {
    for (protocol::Reply reply; reply.record != cart;) {
      reply = channel().execute({.file = carts, .area_length = 1});
      REQUIRE(reply.feedback == protocol::Feedback::ok);
    }
  };
  for (const char cart : std::string_view("123456789")) put(carts, {&cart, 1});
  REQUIRE(channel().execute({.file = carts, .verb = protocol::Verb::point, .key = "1"}).feedback ==
          protocol::Feedback::ok);
  read_on_to("2");
  put(items, "B");
  read_on_to("4");
  put(items, "D");
  read_on_to("5");
  put(items, "E");
  run_unit().commit();
  const auto call = [&](schema::DmlRequest request) {
    request.subschema = "SHOPSS";
    return channel().dml(request);
  };
  call({.verb = schema::DmlVerb::bind_run_unit});
  call({.verb = schema::DmlVerb::bind_record, .record = "CART"});
  std::string found;
  for (const char* item : {"B", "D", "E"}) {
    call({.verb = schema::DmlVerb::find_using, .record = "ITEM", .set = "ITEMS", .key = item});
    found += call({.verb = schema::DmlVerb::find_owner, .set = "CART-ITEM", .obtain = true})
                 .data.value_or("?");
  }
  CHECK(found == "245");
}

}  // namespace
}  // namespace vsamt::test
