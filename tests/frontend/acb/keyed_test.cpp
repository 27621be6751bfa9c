// Opening, searching, position and changes on a KSDS.

#include <cstring>

#include "tests/frontend/acb/fixture.h"

using namespace vsamt::test;

namespace {

// A loaded KSDS, open for output with one RPL.
struct Keyed {
  Site site{"K", {"10a", "20b", "21c", "30d"}};
  File file{"K", VSAMT_KEY | adr | out};
  Request r{file};
};

}  // namespace

#define KEYED_TEST(name) TEST_CASE_FIXTURE(Keyed, name)

KEYED_TEST("V2 each ACB of a list has its own ERROR, and the sound ones open") {
  File good(File::Closed{}, "K");
  File bad(File::Closed{}, "NOSUCH");
  CHECK(VSAMT_OPEN(bad.acb, good.acb) == 8);
  CHECK(shown(bad.acb, VSAMT_F_ERROR) == 128);
  CHECK(shown(good.acb, VSAMT_F_ERROR) == 0);
  CHECK(!holds(bad.acb, VSAMT_OFLAGS_OPEN));
  CHECK(Request(good).get() == "10a");
  CHECK(VSAMT_MODCB(bad.acb, VSAMT_DDNAME("K")) == 0);
  CHECK(bad.open() == "0/0");
}

KEYED_TEST("V3 a second OPEN fails and leaves the ACB usable") {
  CHECK(r.get() == "10a");
  CHECK(file.open() == "8/4");
  CHECK(r.get() == "20b");
}

TEST_CASE("V4 a missing DD and an undefined file have different codes") {
  vsamt::frontend::RunOptions options;
  options.dds.add("GHOST", "DSN=NO.SUCH");
  options.dds.add("BROKEN", "DSN=K,COLOUR=RED");
  options.dds.add("PLAIN", "some/file");
  Site site(options);
  site.load("K", {"10a"});
  CHECK(opening("NOSUCH") == "8/128");
  CHECK(opening("GHOST") == "8/148");
  CHECK(opening("BROKEN") == "8/128");
  CHECK(opening("PLAIN") == "8/188");
}

TEST_CASE("V5 MACRF must fit the file") {
  Site site("E", {"abc"});
  site.load("R", {"abcd"});
  CHECK(opening("E", VSAMT_KEY) == "8/160");
  CHECK(opening("R", adr) == "8/160");
  CHECK(opening("E", adr) == "0/0");
}

KEYED_TEST("V6 changes need OUT, which includes IN") {
  CHECK(r.get() == "10a");
  const File input("K");
  Request reader(input);
  CHECK(reader.put(dir, "40e") == "8/68");
  CHECK(reader.get(upd) == "8/68");
  CHECK(reader.erase() == "8/68");
}

KEYED_TEST("V7 KEY and ADR are checked against MACRF, but DIR and SKP are not") {
  const File keyed("K", VSAMT_KEY | seq);
  const File addressed("K", adr);
  CHECK(Request(keyed).get(adr) == "8/68");
  CHECK(Request(addressed).get(dir, "10") == "8/68");
  CHECK(Request(keyed).get(dir, "20") == "20b");
  CHECK(Request(keyed).get(skp, "30") == "30d");
}

TEST_CASE("V8 T9 an unloaded file does not open for input, nor does its path") {
  Site site;
  site.define("A");
  CHECK(opening("A") == "8/160");
  CHECK(opening("AP") == "8/196");
}

TEST_CASE("V9 T9 a file whose records were erased is still loaded") {
  Site site("K", {"10a"});
  {
    const File file("K", out);
    Request r(file);
    CHECK(r.get(upd) == "10a");
    CHECK(r.erase() == "0/0");
  }
  CHECK(site.contents("K").empty());
  const File file("K", out);
  Request r(file);
  CHECK(r.get() == "8/4");
  CHECK(r.put(dir, "20b") == "0/0");
}

TEST_CASE("V10 V15 load mode lasts until a full CLOSE, and needs a record to end") {
  Site site;
  site.define("K");
  CHECK(opening("K", out) == "0/0");
  CHECK(opening("K") == "8/160");
  File file("K", out);
  Request r(file);
  CHECK(r.put(seq, "10a") == "0/0");
  CHECK(VSAMT_CLOSE_T(file.acb) == 0);
  CHECK(r.get(dir, "10") == "8/116");
  CHECK(file.close() == "0/0");
  CHECK(file.open() == "0/0");
  CHECK(r.get(dir, "10") == "10a");
}

TEST_CASE("V11 V68 load mode takes only sequential inserts, on one string") {
  Site site;
  site.define("K");
  site.define("R");
  const File file("K", out);
  Request r(file);
  CHECK(r.put(seq, "20b") == "0/0");
  CHECK(r.get() == "8/116");
  CHECK(r.point(0, "20") == "8/116");
  CHECK(r.erase() == "8/116");
  for (const Word options : {upd, dir, skp}) CHECK(r.put(options, "30c") == "8/116");
  CHECK(r.endreq() == "0/0");
  CHECK(r.put(seq, "10a") == "8/12");
  CHECK(Request(file).put(seq, "40d") == "8/64");

  const File slots("R", out);
  Request s(slots);
  CHECK(s.put(dir, "five", 5) == "0/0");
  CHECK(s.put(skp, "nine", 9) == "0/0");
}

TEST_CASE("V12 RST empties a reusable file that nobody else has open") {
  Site site("A", {"10xa"});
  site.load("N", {"10a"});
  CHECK(opening("N", out | rst) == "8/232");
  CHECK(opening("AP", out | rst) == "8/160");
  {
    const File reader("A");
    CHECK(opening("A", out | rst) == "8/168");
  }
  {
    const File file("A", out | rst);
    Request r(file);
    CHECK(r.get() == "8/116");
    CHECK(r.put(seq, "05xa") == "0/0");
  }
  CHECK(site.contents("AP") == "05xa");
  site.define("N");
  CHECK(opening("N", out | rst) == "0/0");
}

KEYED_TEST("V13 V21 the first string reads from the start, and the end repeats") {
  CHECK(r.get(seq, "30") == "10a");
  CHECK(r.rest() == "20b 21c 30d");
  CHECK(r.get() == "8/4");
}

KEYED_TEST("V14 CLOSE ends positions and holds, and a second one gives 4/4") {
  CHECK(r.get(dir | upd, "20") == "20b");
  CHECK(file.close() == "0/0");
  CHECK(file.close() == "4/4");
  CHECK(VSAMT_MODCB(file.acb, VSAMT_STRNO(2)) == 0);
  CHECK(file.open() == "0/0");
  CHECK(r.erase() == "8/92");
  CHECK(r.get() == "10a");
}

KEYED_TEST("V15 CLOSE TYPE=T keeps positions and ends holds") {
  CHECK(r.get(upd) == "10a");
  CHECK(VSAMT_CLOSE_T(file.acb) == 0);
  CHECK(holds(file.acb, VSAMT_OFLAGS_OPEN));
  CHECK(r.erase() == "8/92");
  CHECK(r.get() == "20b");
}

KEYED_TEST("V16 keys are unsigned, unique, and taken from the record") {
  CHECK(r.put(dir, "\xF0\x01z", "05") == "0/0");
  CHECK(r.put(dir, std::string("\0\0y", 3), "99") == "0/0");
  CHECK(r.put(dir, "20x") == "8/8");
  CHECK(site.contents("K") == std::string("\0\0y 10a 20b 21c 30d \xF0\x01z", 23));
}

KEYED_TEST("V17 GEN compares KEYLEN bytes, and FKS the whole key") {
  CHECK(r.get(dir, "2") == "8/16");
  CHECK(r.get(dir, "21junk") == "21c");
  CHECK(r.get(dir | gen, "2") == "20b");
  CHECK(r.get(dir | gen, "21") == "21c");
  CHECK(r.get(dir | gen, "") == "8/112");
  CHECK(r.get(dir | gen, "21c") == "8/112");
}

KEYED_TEST("V18 KEQ needs a match, and KGE takes the next one") {
  CHECK(r.get(dir, "15") == "8/16");
  CHECK(r.get(dir | kge, "15") == "20b");
  CHECK(r.get(dir | kge, "20") == "20b");
  CHECK(r.get(dir | kge | gen, "0") == "10a");
}

KEYED_TEST("V19 T10 above the highest key only POINT and GET SKP with KGE meet the end") {
  CHECK(r.point(kge, "99") == "8/4");
  CHECK(r.get(skp | kge, "99") == "8/4");
  CHECK(r.get(dir | kge, "99") == "8/16");
  CHECK(r.get(dir, "99") == "8/16");
  CHECK(r.get(skp, "99") == "8/16");
  CHECK(r.point(0, "99") == "8/16");
}

KEYED_TEST("V20 POINT moves no data and takes no hold") {
  CHECK(r.point(upd | kge, "15") == "0/0");
  CHECK(r.area[0] == 0);
  CHECK(r.erase() == "8/92");
  CHECK(r.get() == "20b");
}

KEYED_TEST("V22 GET SKP only goes forward, except after POINT") {
  CHECK(r.get(skp, "20") == "20b");
  CHECK(r.get(skp, "20") == "8/12");
  CHECK(r.get(skp, "10") == "8/12");
  CHECK(r.get() == "21c");
  CHECK(r.point(0, "21") == "0/0");
  CHECK(r.get(skp, "21") == "21c");
}

KEYED_TEST("V23 backward requests match whole keys and need a backward position") {
  CHECK(r.get(bwd) == "8/88");
  CHECK(r.point(bwd | kge, "25") == "8/16");
  CHECK(r.point(bwd | gen, "2") == "8/16");
  CHECK(r.point(bwd, "21") == "0/0");
  CHECK(r.rest(bwd) == "21c 20b 10a");
  CHECK(r.get(dir | nsp | bwd, "20") == "20b");
  CHECK(r.rest(bwd) == "10a");
}

KEYED_TEST("V24 LRD selects the last record") {
  CHECK(r.get(dir | bwd | lrd, "10") == "30d");
  CHECK(r.point(bwd | lrd) == "0/0");
  for (const char* record : {"30d", "21c", "20b", "10a"}) {
    CHECK(r.get(bwd | lrd | upd) == record);
    CHECK(r.erase(bwd | upd) == "0/0");
  }
  CHECK(r.point(bwd | lrd) == "8/4");
  CHECK(r.get(dir | bwd | lrd) == "8/16");
}

KEYED_TEST("V25 options that conflict give 8/104") {
  CHECK(r.point(lrd) == "8/104");
  CHECK(r.get(skp | bwd, "10") == "8/104");
  CHECK(r.get(skp | adr, 0) == "8/104");
  CHECK(r.get(VSAMT_WAITX) == "8/104");
  const File shared("K", VSAMT_LSR);
  CHECK(Request(shared).get(VSAMT_WAITX) == "10a");
}

KEYED_TEST("V26 each retrieval leaves its own position and hold") {
  const struct {
    Word options;
    const char* update;
    const char* next;
  } rows[] = {{skp, "8/92", "21c"},       {skp | nsp, "8/92", "21c"}, {dir, "8/92", "8/88"},
              {dir | nsp, "8/92", "21c"}, {dir | loc, "8/92", "21c"}, {dir | upd, "0/0", "21c"},
              {skp | upd, "0/0", "21c"}};
  for (const auto& row : rows) {
    CAPTURE(row.options);
    CHECK(r.point(0, "10") == "0/0");
    CHECK(r.get(row.options, "20") == "20b");
    CHECK(r.put(upd, "20b") == row.update);
    CHECK(r.get() == row.next);
  }
}

KEYED_TEST("V26 each change leaves its own position") {
  CHECK(r.put(seq, "11e") == "0/0");
  CHECK(r.get() == "20b");
  CHECK(r.put(skp, "22f") == "0/0");
  CHECK(r.get() == "30d");
  CHECK(r.put(dir | nsp, "12g") == "0/0");
  CHECK(r.get(upd) == "20b");
  CHECK(r.erase() == "0/0");
  CHECK(r.get(upd) == "21c");
  CHECK(r.put(dir | upd, "21x") == "0/0");
  CHECK(r.get() == "8/88");
  CHECK(r.get(dir | upd, "21") == "21x");
  CHECK(r.erase(dir | upd) == "0/0");
  CHECK(r.get() == "8/88");
  CHECK(r.point(0, "10") == "0/0");
  CHECK(r.put(dir, "13h") == "0/0");
  CHECK(r.get() == "8/88");
}

KEYED_TEST("V27 GET SEQ needs a position of its own kind") {
  CHECK(r.point(bwd, "20") == "0/0");
  CHECK(r.get() == "8/88");
  CHECK(r.point(0, "20") == "0/0");
  CHECK(r.get(bwd) == "8/88");
  CHECK(r.get(adr) == "8/88");
  CHECK(r.point(adr, shown(r.rpl, VSAMT_F_RBA)) == "0/0");
  CHECK(r.get() == "8/88");
  CHECK(r.get(adr) == "20b");
}

KEYED_TEST("V28 an error keeps or loses the position as its row says") {
  CHECK(r.get() == "10a");
  CHECK(r.get(dir | gen, "") == "8/112");
  CHECK(r.put(seq, "05x") == "8/12");
  CHECK(r.put(dir | bwd, "05x") == "8/204");
  CHECK(r.get() == "20b");
  CHECK(r.get(skp, "25") == "8/16");
  CHECK(r.get() == "8/88");
  CHECK(r.point(0, "10") == "0/0");
  CHECK(r.put(dir, "20x") == "8/8");
  CHECK(r.get() == "8/88");
  CHECK(site.contents("K") == "10a 20b 21c 30d");
}

KEYED_TEST("V29 a position sees what other strings insert and erase") {
  CHECK(r.get() == "10a");
  Request other(file);
  CHECK(other.put(dir, "15x") == "0/0");
  for (const char* key : {"10", "20"}) {
    CHECK(other.get(dir | upd, key) == Containing{key});
    CHECK(other.erase(dir | upd) == "0/0");
  }
  CHECK(r.rest() == "15x 21c 30d");
}

KEYED_TEST("V30 GET sets RECLEN and RBA and moves only the record") {
  CHECK(r.put(dir, "40long") == "0/0");
  const std::uint32_t stored_at = shown(r.rpl, VSAMT_F_RBA);
  std::memset(r.area, '#', sizeof r.area);
  CHECK(r.get(dir, "10") == "10a");
  CHECK(std::string(r.area, 5) == "10a##");
  CHECK(shown(r.rpl, VSAMT_F_RBA) != stored_at);
  CHECK(r.point(0, "40") == "0/0");
  CHECK(shown(r.rpl, VSAMT_F_RBA) == stored_at);
  CHECK(r.get() == "40long");
  CHECK(shown(r.rpl, VSAMT_F_RBA) == stored_at);
}

KEYED_TEST("V31 a small area gets nothing, and a retry gets the same record") {
  VSAMT_MODCB(r.rpl, VSAMT_AREALEN(2));
  CHECK(r.get(upd) == "8/44");
  CHECK(r.area[0] == 0);
  CHECK(shown(r.rpl, VSAMT_F_RECLEN) == 3);
  CHECK(r.erase() == "8/92");
  VSAMT_MODCB(r.rpl, VSAMT_AREALEN(3));
  CHECK(r.get() == "10a");
}

KEYED_TEST("V32 T4 GET LOC points at a record that other strings leave alone") {
  VSAMT_MODCB(r.rpl, VSAMT_AREALEN(sizeof(void*) - 1));
  CHECK(r.get(loc) == "8/44");
  VSAMT_MODCB(r.rpl, VSAMT_AREALEN(sizeof(void*)));
  CHECK(r.get(loc) == "10a");
  Request other(file);
  CHECK(other.get(dir | loc, "30") == "30d");
  CHECK(r.record() == "10a");
}

KEYED_TEST("V33 LOC serves GET only") {
  CHECK(r.put(dir | loc, "40e") == "8/84");
  CHECK(r.get(upd | loc) == "10a");
  CHECK(r.erase(upd | loc) == "8/84");
  CHECK(r.put(upd, "10x") == "0/0");
  Request second(file);
  VSAMT_MODCB(r.rpl, VSAMT_NXTRPL(second.rpl));
  CHECK(r.get(loc) == "8/84");
}

KEYED_TEST("V34 an insert needs a new key and a forward direction") {
  CHECK(r.put(dir | nsp, "15x") == "0/0");
  CHECK(r.put(dir, "15y") == "8/8");
  CHECK(r.put(dir | bwd, "16y") == "8/204");
  CHECK(site.contents("K") == "10a 15x 20b 21c 30d");
}

KEYED_TEST("V35 a record holds its key and fits the maximum") {
  for (const char* record : {"", "4", "40toolong"}) CHECK(r.put(dir, record) == "8/108");
  CHECK(r.put(dir, "40") == "0/0");
  CHECK(r.put(dir, "50atmost") == "0/0");
  CHECK(site.contents("K") == "10a 20b 21c 30d 40 50atmost");
}

KEYED_TEST("V36 sequential inserts never go behind the string") {
  CHECK(r.put(seq, "15x") == "0/0");
  CHECK(r.put(skp, "25y") == "0/0");
  CHECK(r.put(seq, "24z") == "8/12");
  CHECK(r.put(skp, "20z") == "8/12");
  CHECK(r.put(seq, "25z") == "8/8");
}

KEYED_TEST("V37 after POINT the argument is the last key") {
  CHECK(r.point(kge, "15") == "0/0");
  CHECK(r.put(seq, "14x") == "8/12");
  CHECK(r.put(seq, "15x") == "0/0");
  CHECK(r.endreq() == "0/0");
  CHECK(r.put(seq, "05y") == "0/0");
}

KEYED_TEST("V38 a duplicate sequential insert leaves the string at the existing record") {
  CHECK(r.put(seq, "20x") == "8/8");
  CHECK(r.get() == "20b");
  CHECK(r.put(skp, "30x") == "8/8");
  CHECK(r.get(skp, "30") == "8/12");
}

KEYED_TEST("V39 an update or erase acts once, on the held record") {
  CHECK(r.put(upd, "10x") == "8/92");
  CHECK(r.get(dir | upd, "20") == "20b");
  CHECK(r.put(dir | upd, "20x", "10") == "0/0");
  CHECK(r.put(dir | upd, "20y") == "8/92");
  CHECK(r.erase() == "8/92");
  CHECK(site.contents("K") == "10a 20x 21c 30d");
}

KEYED_TEST("V40 GET, POINT and an insert end a hold, but a refused update does not") {
  CHECK(r.get(upd) == "10a");
  CHECK(r.get() == "20b");
  CHECK(r.erase() == "8/92");
  CHECK(r.get(upd) == "21c");
  CHECK(r.put(seq, "22x") == "0/0");
  CHECK(r.erase() == "8/92");
  CHECK(r.get(upd) == "30d");
  CHECK(r.point(0, "30") == "0/0");
  CHECK(r.erase() == "8/92");
  CHECK(r.get(upd) == "30d");
  CHECK(r.put(upd, "31d") == "8/96");
  CHECK(r.put(upd, "3") == "8/108");
  CHECK(r.put(upd, "30x") == "0/0");
}

KEYED_TEST("V41 V42 an update may change the length but not the key") {
  CHECK(r.get(upd) == "10a");
  CHECK(r.put(upd, "11a") == "8/96");
  CHECK(r.put(upd, "10longer") == "0/0");
  CHECK(r.get(upd) == "20b");
  CHECK(r.put(upd, "20") == "0/0");
  CHECK(site.contents("K") == "10longer 20 21c 30d");
}

KEYED_TEST("V43 an erased key is gone, and free") {
  CHECK(r.get(dir | upd, "20") == "20b");
  CHECK(r.erase(dir | upd) == "0/0");
  CHECK(r.get(dir, "20") == "8/16");
  CHECK(r.put(dir, "20x") == "0/0");
}

KEYED_TEST("V50 a KSDS takes addressed requests, but for inserts") {
  CHECK(r.get(dir, "20") == "20b");
  const std::uint32_t rba = shown(r.rpl, VSAMT_F_RBA);
  CHECK(r.get(adr | dir | upd, rba) == "20b");
  CHECK(r.put(adr | dir | upd, "20longer") == "8/100");
  CHECK(r.put(adr | dir | upd, "20x") == "0/0");
  CHECK(r.point(adr, rba) == "0/0");
  CHECK(r.get(adr | upd) == "20x");
  CHECK(r.erase(adr | upd) == "0/0");
  CHECK(r.put(adr, "40e") == "8/76");
  CHECK(site.contents("K") == "10a 21c 30d");
}

KEYED_TEST("V51 T7 addressed reading of a KSDS gives each record once, in key order") {
  CHECK(r.put(dir, "05x") == "0/0");
  const File addressed("K", adr);
  CHECK(Request(addressed).rest(adr) == "05x 10a 20b 21c 30d");
}

KEYED_TEST("V67 each RPL has its own position, and later ones start with none") {
  CHECK(r.get() == "10a");
  Request other(file);
  CHECK(other.get() == "8/88");
  CHECK(other.get(dir | upd, "30") == "30d");
  CHECK(r.erase() == "8/92");
  CHECK(r.get() == "20b");
  CHECK(r.endreq() == "0/0");
  CHECK(r.get() == "8/88");
}

KEYED_TEST("V68 V86 there are 255 strings, and losing position frees one") {
  std::vector<std::unique_ptr<Request>> others;
  CHECK(r.get() == "10a");
  while (others.size() < 254) {
    REQUIRE(others.emplace_back(std::make_unique<Request>(file))->point(0, "20") == "0/0");
  }
  Request extra(file);
  CHECK(extra.point(0, "20") == "8/64");
  CHECK(r.get(dir, "10") == "10a");
  CHECK(extra.point(0, "20") == "0/0");
  CHECK(shown(file.acb, VSAMT_F_STRMAX) == 255);
}

KEYED_TEST("V69 T18 a hold blocks only updates of that one record") {
  CHECK(r.get(dir | upd, "20") == "20b");
  Request other(file);
  const File second("K", out);
  CHECK(Request(second).get(dir | upd, "20") == "8/20");
  CHECK(other.get(dir | upd, "20") == "8/20");
  CHECK(other.get(dir, "20") == "20b");
  CHECK(other.get(dir | upd, "21") == "21c");
  CHECK(r.endreq() == "0/0");
  CHECK(other.get(dir | upd, "20") == "20b");
}

KEYED_TEST("V75 the first fault in the list's order is the one reported") {
  const File input("K");
  Request reader(input);
  CHECK(reader.put(lrd | loc, "") == "8/104");
  CHECK(reader.put(loc | bwd, "") == "8/68");
  CHECK(r.put(adr | loc | bwd, "") == "8/84");
  CHECK(r.put(adr | bwd, "") == "8/76");
  CHECK(r.put(bwd, "") == "8/204");
  CHECK(r.put(upd, "") == "8/92");
  CHECK(r.get(dir | upd, "20") == "20b");
  CHECK(r.put(adr | upd, "99toolong") == "8/108");
  CHECK(r.put(adr | upd, "99long") == "8/96");
  Request other(file);
  CHECK(other.get(skp, "30") == "30d");
  CHECK(other.get(skp | upd | gen, "") == "8/112");
  CHECK(other.put(seq, "1") == "8/108");
  CHECK(other.get(skp | upd, "20") == "8/12");
}

KEYED_TEST("T12 the reasons that the guide omits are produced") {
  CHECK(r.get(skp | upd, "20") == "20b");
  CHECK(Request(file).get(dir | upd, "20") == "8/20");
  CHECK(r.put(upd, "22b") == "8/96");
  CHECK(r.get(skp, "10") == "8/12");
  CHECK(r.put(adr, "40e") == "8/76");
  CHECK(r.put(loc, "40e") == "8/84");
  CHECK(r.get(bwd) == "8/88");
  CHECK(r.point(gen, "") == "8/112");
  CHECK(r.put(bwd, "40e") == "8/204");
}
