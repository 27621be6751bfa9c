// Chains, asynchronous requests, exits, control blocks, and what is accepted without effect.

#include <sys/resource.h>

#include <csetjmp>
#include <csignal>
#include <cstring>
#include <thread>

#include "frontend/macros/blocks.h"
#include "tests/frontend/acb/fixture.h"
#include "tests/support/central_version.h"
#include "tests/support/chosen_store.h"

using namespace vsamt::test;

namespace {

struct KeyedBlocks {
  Site site{"K", {"10a", "20b", "30c"}};
  File file{"K", out};
  Request r{file};
};

// The exits that were taken, with the FDBK that each saw.
std::string taken;
void note(const char* name, vsamt_rpl* rpl) {
  taken += name + std::to_string(vsamt_fdbk(rpl)) + " ";
}
void eodad(vsamt_rpl* rpl) { note("EODAD", rpl); }
void lerad(vsamt_rpl* rpl) { note("LERAD", rpl); }
void synad(vsamt_rpl* rpl) { note("SYNAD", rpl); }
void other_exit(vsamt_rpl* rpl) { note("OTHER", rpl); }

struct Exits {
  Exits() {
    taken.clear();
    REQUIRE(VSAMT_GENCB_EXLST(&list, VSAMT_EODAD(eodad, 0), VSAMT_LERAD(lerad, VSAMT_A),
                              VSAMT_SYNAD(synad, 0), VSAMT_JRNAD(other_exit, 0),
                              VSAMT_UPAD(other_exit, 0)) == 0);
    REQUIRE(VSAMT_MODCB(file.acb, VSAMT_EXLST(list)) == 0);
    REQUIRE(file.open() == "0/0");
  }
  ~Exits() { vsamt_freecb(list); }

  Site site{"K", {"10a"}};
  File file{File::Closed{}, "K", out | VSAMT_LSR};
  Request r{file};
  vsamt_exlst* list = nullptr;
};

}  // namespace

#define BLOCKS_TEST(name) TEST_CASE_FIXTURE(KeyedBlocks, name)

TEST_CASE("V1 an ACB and an RPL have VSAM's defaults") {
  vsamt_acb* acb = nullptr;
  vsamt_rpl* rpl = nullptr;
  REQUIRE(vsamt_gencb_acb(&acb, nullptr) == 0);
  REQUIRE(vsamt_gencb_rpl(&rpl, nullptr) == 0);
  CHECK(holds(acb, VSAMT_MACRF(VSAMT_KEY | seq | VSAMT_IN | VSAMT_NRS | VSAMT_NSR | VSAMT_NUB)));
  CHECK(!holds(acb, VSAMT_MACRF(out)));
  CHECK(shown(acb, VSAMT_F_STRNO) == 1);
  CHECK(holds(rpl, VSAMT_OPTCD(VSAMT_KEY | seq | VSAMT_ARD | VSAMT_FWD | VSAMT_SYN | VSAMT_NUP |
                               VSAMT_KEQ | VSAMT_FKS | VSAMT_MVE)));
  CHECK(vsamt_freecb(acb) == 0);
  CHECK(vsamt_freecb(rpl) == 0);
}

BLOCKS_TEST("V70 a chain handles a record for each RPL, and stops at the first error") {
  Request second(file);
  Request third(file);
  VSAMT_MODCB(r.rpl, VSAMT_NXTRPL(second.rpl));
  VSAMT_MODCB(second.rpl, VSAMT_NXTRPL(third.rpl));
  CHECK(r.get() == "10a");
  CHECK(second.record() == "20b");
  CHECK(third.record() == "30c");

  CHECK(r.point(0, "30") == "0/0");
  std::strcpy(third.area, "old");
  CHECK(vsamt_get(r.rpl) == 8);
  CHECK(r.record() == "30c");
  CHECK(vsamt_fdbk(r.rpl) == 0);
  CHECK(vsamt_fdbk(second.rpl) == 4);
  CHECK(third.record() == "old");

  std::strcpy(second.area, "35y");
  std::strcpy(third.area, "50z");
  CHECK(r.put(seq, "40x") == "8/0");
  CHECK(vsamt_fdbk(second.rpl) == 12);
  CHECK(site.contents("K") == "10a 20b 30c 40x");
}

BLOCKS_TEST("V71 a chain does not update or erase, nor run in a circle") {
  Request second(file);
  VSAMT_MODCB(r.rpl, VSAMT_NXTRPL(second.rpl));
  CHECK(r.get(upd) == "8/104");
  CHECK(r.put(upd, "10x") == "8/104");
  CHECK(r.erase() == "8/104");
  VSAMT_MODCB(second.rpl, VSAMT_NXTRPL(second.rpl));
  CHECK(r.get() == "8/104");
}

TEST_CASE_FIXTURE(Exits, "V72 an ASY request is accepted, and CHECK gives its outcome") {
  std::uint32_t ecb = 0;
  VSAMT_MODCB(r.rpl, VSAMT_ECB(&ecb));
  r.set(asy | dir, "99");
  CHECK(vsamt_get(r.rpl) == 0);
  CHECK(ecb == VSAMT_POSTED);
  CHECK(holds(r.rpl, VSAMT_IO_COMPLETE));
  CHECK(taken.empty());
  CHECK(r.codes(vsamt_check(r.rpl)) == "8/16");
  CHECK(taken == "LERAD16 ");
}

BLOCKS_TEST("V73 V83 an active RPL takes no other request and no MODCB") {
  CHECK(vsamt_check(r.rpl) == 4);
  r.set(asy);
  CHECK(vsamt_get(r.rpl) == 0);
  CHECK(vsamt_get(r.rpl) == 4);
  CHECK(with_reason(VSAMT_MODCB(r.rpl, VSAMT_RECLEN(1))) == "4/11");
  CHECK(vsamt_check(r.rpl) == 0);
  CHECK(r.record() == "10a");
  CHECK(vsamt_check(r.rpl) == 4);
  CHECK(r.get() == "20b");
}

BLOCKS_TEST("V74 ENDREQ ends an active request and frees the string") {
  r.set(asy | upd);
  CHECK(vsamt_get(r.rpl) == 0);
  CHECK(r.endreq() == "0/0");
  CHECK(vsamt_check(r.rpl) == 4);
  CHECK(Request(file).get(dir | upd, "10") == "10a");
  CHECK(r.get() == "8/88");
  CHECK(r.endreq() == "0/0");
}

TEST_CASE_FIXTURE(Exits, "V76 the end of data calls EODAD once, and LERAD after that") {
  CHECK(r.rest() == "10a");
  CHECK(r.get() == "8/4");
  CHECK(r.point(kge, "99") == "8/4");
  CHECK(taken == "EODAD4 LERAD4 EODAD4 ");
  taken.clear();
  CHECK(VSAMT_MODCB(list, VSAMT_EODAD(nullptr, VSAMT_N)) == 0);
  CHECK(r.point(kge, "99") == "8/4");
  CHECK(taken == "LERAD4 ");
}

TEST_CASE_FIXTURE(Exits,
                  "V77 T22 logical errors call LERAD, and a closed ACB gives 12/4 and SYNAD") {
  CHECK(r.get() == "10a");
  CHECK(r.put(dir, "10b") == "8/8");
  CHECK(VSAMT_MODCB(list, VSAMT_LERAD(nullptr, VSAMT_N)) == 0);
  CHECK(r.put(dir, "10b") == "8/8");
  CHECK(file.close() == "0/0");
  CHECK(r.get() == "12/4");
  CHECK(taken == "LERAD8 SYNAD4 ");
  CHECK(vsamt_get(nullptr) == 12);
}

TEST_CASE_FIXTURE(Exits, "V78 an exit may make requests, close the file, or never return") {
  static std::jmp_buf after;
  static vsamt_acb* acb = nullptr;
  acb = file.acb;
  const vsamt_routine leave = [](vsamt_rpl*) { std::longjmp(after, 1); };
  const vsamt_routine tidy = [](vsamt_rpl* rpl) {
    taken += std::to_string(vsamt_endreq(rpl));
    taken += std::to_string(VSAMT_CLOSE(acb));
  };
  CHECK(VSAMT_MODCB(list, VSAMT_EODAD(leave, 0), VSAMT_LERAD(tidy, 0)) == 0);
  CHECK(r.get() == "10a");
  if (setjmp(after) == 0) {
    vsamt_get(r.rpl);
    FAIL("EODAD was not taken");
  }
  r.set(dir, "99");
  CHECK(vsamt_get(r.rpl) == 8);
  CHECK(taken == "00");
  CHECK(!holds(file.acb, VSAMT_OFLAGS_OPEN));
}

TEST_CASE("V79 T15 a physical error fills a MSGAREA of 128 bytes, and never MAREA") {
  Site site;
  std::string message(130, '#');
  std::string open_message(200, '#');
  File file(File::Closed{}, "NOSUCH");
  VSAMT_MODCB(file.acb, VSAMT_MAREA(open_message.data()), VSAMT_MLEN(200));
  CHECK(file.open() == "8/128");
  CHECK(open_message == std::string(200, '#'));

  Request r(file);
  VSAMT_MODCB(r.rpl, VSAMT_MSGAREA(message.data()), VSAMT_MSGLEN(127));
  CHECK(r.get() == "12/4");
  CHECK(message == std::string(130, '#'));
  VSAMT_MODCB(r.rpl, VSAMT_MSGLEN(130));
  CHECK(r.get() == "12/4");
  std::uint16_t lengths[3];
  std::memcpy(lengths, message.data(), sizeof lengths);
  CHECK(lengths[0] == 128);
  CHECK(lengths[2] == 124);
  CHECK(message.substr(12) == Containing{"not open"});
  CHECK(message.substr(127) == " ##");
}

TEST_CASE_FIXTURE(Exits, "V80 T14 JRNAD and UPAD are accepted and never called") {
  CHECK(r.put(dir | VSAMT_WAITX, "20b") == "0/0");
  CHECK(r.get(dir | upd | VSAMT_WAITX, "20") == "20b");
  CHECK(r.erase() == "0/0");
  CHECK(taken.empty());
}

TEST_CASE("V81 GENCB builds adjacent copies, in the caller's storage if asked") {
  const std::uint32_t length = shown(nullptr, VSAMT_F_RPLLEN);
  std::vector<std::uint64_t> storage(3 * length / 8 + 1);
  char* area = reinterpret_cast<char*>(storage.data());
  vsamt_rpl* rpl = nullptr;
  const auto generate = [&](char* at, std::uint32_t room) {
    return with_reason(VSAMT_GENCB_RPL(&rpl, VSAMT_COPIES(3), VSAMT_RECLEN(7), VSAMT_WAREA(at),
                                       VSAMT_LENGTH(room)));
  };
  CHECK(generate(area, 3 * length - 1) == "4/9");
  CHECK(generate(area + 1, 3 * length) == "4/15");
  CHECK(generate(area, 3 * length) == "0/0");
  CHECK(vsamt_copy(rpl, 2) == static_cast<void*>(area + 2 * std::size_t{length}));
  CHECK(shown(vsamt_copy(rpl, 2), VSAMT_F_RECLEN) == 7);
  CHECK(vsamt_copy(rpl, 3) == nullptr);

  vsamt_exlst* list = nullptr;
  vsamt_acb* acb = nullptr;
  CHECK(with_reason(VSAMT_MODCB(rpl, VSAMT_STRNO(2))) == "4/3");
  CHECK(with_reason(VSAMT_MODCB(rpl, VSAMT_OPTCD(out))) == "4/3");
  CHECK(with_reason(VSAMT_GENCB_ACB(&acb, VSAMT_DDNAME("NINECHARS"))) == "4/3");
  CHECK(with_reason(VSAMT_GENCB_EXLST(&list, VSAMT_EODAD(eodad, VSAMT_L))) == "4/3");
  CHECK(with_reason(VSAMT_MODCB(&storage.back(), VSAMT_RECLEN(1))) == "4/4");
  CHECK(with_reason(VSAMT_GENCB_EXLST(&list, VSAMT_EODAD(nullptr, 0))) == "4/10");
  CHECK(with_reason(VSAMT_MODCB(rpl, VSAMT_RECLEN(9), VSAMT_OPTCD(adr | skp))) == "4/14");
  CHECK(with_reason(VSAMT_MODCB(rpl, VSAMT_OPTCD(seq | dir))) == "4/14");
  CHECK(shown(rpl, VSAMT_F_RECLEN) == 7);
}

BLOCKS_TEST("V82 MODCB changes only what it names") {
  CHECK(r.get(kge | nsp) == "10a");
  CHECK(VSAMT_MODCB(r.rpl, VSAMT_OPTCD(upd)) == 0);
  CHECK(holds(r.rpl, VSAMT_OPTCD(upd | kge | seq)));
  CHECK(!holds(r.rpl, VSAMT_OPTCD(nsp)));
  CHECK(vsamt_get(r.rpl) == 0);
  CHECK(r.record() == "20b");

  const File closed(File::Closed{}, "K", out);
  CHECK(VSAMT_MODCB(closed.acb, VSAMT_MACRF(dir | adr | rst)) == 0);
  CHECK(holds(closed.acb, VSAMT_MACRF(VSAMT_KEY | adr | seq | dir | out | rst)));
  CHECK(!holds(closed.acb, VSAMT_MACRF(VSAMT_NRS)));
}

BLOCKS_TEST("V83 an open ACB cannot change, and an exit list cannot grow") {
  CHECK(with_reason(VSAMT_MODCB(file.acb, VSAMT_STRNO(2))) == "4/12");
  CHECK(with_reason(vsamt_freecb(file.acb)) == "4/12");
  vsamt_exlst* list = nullptr;
  REQUIRE(VSAMT_GENCB_EXLST(&list, VSAMT_LERAD(lerad, 0)) == 0);
  CHECK(with_reason(VSAMT_MODCB(list, VSAMT_SYNAD(nullptr, VSAMT_A))) == "4/13");
  CHECK(with_reason(VSAMT_MODCB(list, VSAMT_SYNAD(synad, 0))) == "0/0");
  CHECK(with_reason(VSAMT_MODCB(list, VSAMT_JRNAD(other_exit, 0))) == "4/7");
  vsamt_routine routine = nullptr;
  CHECK(with_reason(VSAMT_SHOWCB(list, &routine, sizeof routine, VSAMT_F_EODAD)) == "4/7");
  CHECK(with_reason(VSAMT_SHOWCB(list, &routine, sizeof routine, VSAMT_F_SYNAD)) == "0/0");
  CHECK((routine == synad));
  vsamt_freecb(list);
}

BLOCKS_TEST("V84 SHOWCB delivers all its fields in order, or none") {
  std::uint32_t area[4] = {};
  const auto show = [&](std::size_t length) {
    return with_reason(
        VSAMT_SHOWCB(file.acb, area, length, VSAMT_F_LRECL, VSAMT_F_DDNAME, VSAMT_F_KEYLEN));
  };
  CHECK(show(15) == "4/9");
  CHECK(area[0] == 0);
  CHECK(show(16) == "0/0");
  CHECK(area[0] == 8);
  CHECK(std::string(reinterpret_cast<char*>(area + 1), 8) == "K       ");
  CHECK(area[3] == 2);
}

TEST_CASE("V85 some fields need an open file, or an open index") {
  Site site("E", {"one"});
  File file(File::Closed{}, "E", adr);
  std::uint64_t area = 0;
  for (const vsamt_field field :
       {VSAMT_F_ACBLEN, VSAMT_F_BSTRNO, VSAMT_F_BUFND, VSAMT_F_BUFNI, VSAMT_F_BUFSP, VSAMT_F_DDNAME,
        VSAMT_F_ERROR, VSAMT_F_EXLST, VSAMT_F_MAREA, VSAMT_F_MLEN, VSAMT_F_PASSWD, VSAMT_F_SHRPOOL,
        VSAMT_F_STRMAX, VSAMT_F_STRNO}) {
    CHECK(VSAMT_SHOWCB(file.acb, &area, 8, field) == 0);
  }
  CHECK(with_reason(VSAMT_SHOWCB(file.acb, &area, 8, VSAMT_F_LRECL)) == "4/5");
  CHECK(file.open() == "0/0");
  CHECK(with_reason(VSAMT_SHOWCB(file.acb, &area, 8, VSAMT_F_NIXL, VSAMT_F_OBJECT_INDEX)) == "4/6");
  CHECK(with_reason(VSAMT_SHOWCB(file.acb, &area, 8, VSAMT_F_BUFRDS)) == "4/20");
}

TEST_CASE("V86 V89 an open ACB describes its key of reference and its kind") {
  Site site("A", {"10xa"});
  const File base("A");
  const File path("AP");
  const File unique("AU");
  CHECK(shown(base.acb, VSAMT_F_KEYLEN) == 2);
  CHECK(shown(base.acb, VSAMT_F_RKP) == 0);
  CHECK(shown(path.acb, VSAMT_F_KEYLEN) == 1);
  CHECK(shown(path.acb, VSAMT_F_RKP) == 2);
  CHECK(shown(path.acb, VSAMT_F_LRECL) == 8);
  CHECK(holds(path.acb, VSAMT_ATRB(VSAMT_KSDS)));
  CHECK(!holds(path.acb, VSAMT_ATRB(VSAMT_ESDS)));
  CHECK(!holds(path.acb, VSAMT_ATRB(VSAMT_UNQ)));
  CHECK(holds(unique.acb, VSAMT_ATRB(VSAMT_UNQ)));
  CHECK(holds(base.acb, VSAMT_OPENOBJ(VSAMT_BASE)));
  CHECK(holds(path.acb, VSAMT_OPENOBJ(VSAMT_PATH)));
}

BLOCKS_TEST("V87 T24 the counters cover the file's life, until RST") {
  const auto counters = [&] {
    std::vector<std::uint32_t> area(5);
    VSAMT_SHOWCB(file.acb, area.data(), 20, VSAMT_F_NLOGR, VSAMT_F_NINSR, VSAMT_F_NUPDR,
                 VSAMT_F_NDELR, VSAMT_F_NRETR);
    std::string text;
    for (const std::uint32_t count : area) text += std::to_string(count) + " ";
    return text;
  };
  CHECK(r.get(upd) == "10a");
  CHECK(r.put(upd, "10x") == "0/0");
  CHECK(r.get(upd) == "20b");
  CHECK(r.erase() == "0/0");
  for (const char* record : {"40d", "50e", "60f"}) CHECK(r.put(dir, record) == "0/0");
  CHECK(r.put(dir, "40d") == "8/8");
  CHECK(r.get(dir, "99") == "8/16");
  CHECK(counters() == "5 3 1 1 2 ");
  CHECK(file.close() == "0/0");
  site.restart();
  CHECK(file.open() == "0/0");
  CHECK(counters() == "5 3 1 1 2 ");
  for (const vsamt_field field :
       {VSAMT_F_NCIS, VSAMT_F_NSSS, VSAMT_F_NEXCP, VSAMT_F_FS, VSAMT_F_AVSPAC}) {
    CHECK(shown(file.acb, field) == 0);
  }
  CHECK(shown(file.acb, VSAMT_F_CINV) % 512 == 0);
  CHECK(file.close() == "0/0");
  VSAMT_MODCB(file.acb, VSAMT_MACRF(rst));
  CHECK(file.open() == "0/0");
  CHECK(counters() == "0 0 0 0 0 ");
}

BLOCKS_TEST("V88 SHOWCB delivers each field of an RPL") {
  std::uint32_t ecb = 0;
  char message[4];
  CHECK(r.get(dir | gen, "9") == "8/16");
  VSAMT_MODCB(r.rpl, VSAMT_ECB(&ecb), VSAMT_MSGAREA(message), VSAMT_MSGLEN(4), VSAMT_RECLEN(5),
              VSAMT_TRANSID(6));
  std::vector<const void*> addresses(6);
  CHECK(VSAMT_SHOWCB(r.rpl, addresses.data(), 6 * sizeof(void*), VSAMT_F_ACB, VSAMT_F_AREA,
                     VSAMT_F_ARG, VSAMT_F_ECB, VSAMT_F_MSGAREA, VSAMT_F_NXTRPL) == 0);
  CHECK((addresses == std::vector<const void*>{file.acb, r.area, r.arg, &ecb, message, nullptr}));
  std::vector<std::uint32_t> numbers(8);
  CHECK(VSAMT_SHOWCB(r.rpl, numbers.data(), 32, VSAMT_F_AIXPC, VSAMT_F_AREALEN, VSAMT_F_FDBK,
                     VSAMT_F_FTNCD, VSAMT_F_KEYLEN, VSAMT_F_MSGLEN, VSAMT_F_RECLEN,
                     VSAMT_F_TRANSID) == 0);
  CHECK((numbers == std::vector<std::uint32_t>{0, 64, 16, 0, 1, 4, 5, 6}));
}

BLOCKS_TEST("V89 TESTCB makes one test, and calls ERET when it cannot") {
  int condition = 0;
  CHECK(!holds(file.acb, VSAMT_MACRF(out | dir)));
  CHECK(holds(file.acb, VSAMT_DDNAME("K")));
  CHECK(VSAMT_TESTCB(file.acb, &condition, VSAMT_VALUE(NLOGR, 4)) == 0);
  CHECK(condition < 0);
  CHECK(VSAMT_TESTCB(file.acb, &condition, VSAMT_STRNO(1), VSAMT_MLEN(0)) == 4);
  CHECK(file.close() == "0/0");
  taken.clear();
  const vsamt_eret_routine eret = [](const void*) {
    taken = "ERET" + std::to_string(vsamt_reason());
  };
  CHECK(VSAMT_TESTCB(file.acb, &condition, VSAMT_ATRB(VSAMT_KSDS), VSAMT_ERET(eret)) == 4);
  CHECK(taken == "ERET5");
}

TEST_CASE_FIXTURE(Exits, "V89 TESTCB tells an exit's address and state") {
  CHECK(holds(list, VSAMT_EODAD(eodad, VSAMT_A)));
  CHECK(!holds(list, VSAMT_EODAD(lerad, 0)));
  CHECK(!holds(list, VSAMT_EODAD(nullptr, VSAMT_N)));
  CHECK(!holds(list, VSAMT_EODAD(nullptr, 0)));
}

TEST_CASE("T1 control intervals, user buffers and index records are refused") {
  Site site("A", {"10xa"});
  for (const Word option : {VSAMT_CNV, VSAMT_ICI, VSAMT_UBF, VSAMT_AIX}) {
    CHECK(opening("A", VSAMT_KEY | option) == "8/160");
  }
  const File file("A");
  const File path("AP");
  Request r(file);
  CHECK(r.get(VSAMT_CNV) == "8/68");
  CHECK(Request(path).get(VSAMT_CNV) == "8/200");
  CHECK(r.codes(vsamt_getix(r.rpl)) == "8/68");
  CHECK(r.codes(vsamt_putix(r.rpl)) == "8/68");
  CHECK(r.codes(vsamt_verify(r.rpl)) == "0/0");
  CHECK(r.get() == "8/88");
}

TEST_CASE("T2 T3 T4 T23 shared resources, buffers and passwords are kept and change nothing") {
  Site site("K", {"10a"});
  CHECK(vsamt_bldvrp() == 0);
  CHECK(opening("K", VSAMT_GSR) == "0/0");
  File file(File::Closed{}, "K", out | VSAMT_LSR | VSAMT_DFR | VSAMT_SIS);
  CHECK(VSAMT_MODCB(file.acb, VSAMT_SHRPOOL(3), VSAMT_BUFND(1), VSAMT_BUFNI(2), VSAMT_BUFSP(4),
                    VSAMT_BSTRNO(5), VSAMT_RMODE31(VSAMT_RMODE31_ALL), VSAMT_PASSWD("\3bad")) == 0);
  CHECK(file.open() == "0/0");
  CHECK(shown(file.acb, VSAMT_F_SHRPOOL) == 3);
  CHECK(shown(file.acb, VSAMT_F_BUFSP) == 4);
  CHECK(holds(file.acb, VSAMT_MACRF(VSAMT_SIS)));
  Request r(file);
  VSAMT_MODCB(r.rpl, VSAMT_TRANSID(7));
  CHECK(r.put(dir, "20b") == "0/0");
  CHECK(site.contents("K") == "10a 20b");
  CHECK(r.get(dir | loc, "20") == "20b");
  CHECK(r.codes(vsamt_wrtbfr(r.rpl)) == "0/0");
  CHECK(r.codes(vsamt_schbfr(r.rpl)) == "8/104");
  CHECK(r.codes(vsamt_mrkbfr(r.rpl)) == "8/104");
  CHECK(vsamt_dlvrp() == 0);
}

BLOCKS_TEST("T5 an RBA that outgrows 4 bytes is never cut short") {
  r.rpl->rba = 0x1'0000'0005;  // No test can store the records that it would take.
  std::uint64_t area = 0;
  CHECK(with_reason(VSAMT_SHOWCB(r.rpl, &area, sizeof area, VSAMT_F_RBA)) == "4/9");
  CHECK(with_reason(VSAMT_SHOWCB(r.rpl, &area, sizeof area, VSAMT_F_XRBA)) == "0/0");
  CHECK(area == 0x1'0000'0005);
}

BLOCKS_TEST("T19 only the last CLOSE commits") {
  File other("K");
  CHECK(r.put(dir, "40d") == "0/0");
  CHECK(file.close() == "0/0");
  site.run_unit().rollback();
  CHECK(site.contents("K") == "10a 20b 30c");
  CHECK(file.open() == "0/0");
  CHECK(r.put(dir, "50e") == "0/0");
  CHECK(VSAMT_CLOSE(file.acb, other.acb) == 0);
  site.restart();
  CHECK(site.contents("K") == "10a 20b 30c 50e");
}

BLOCKS_TEST("T11 a CLOSE whose commit fails gives 4/184, and the work is gone") {
  CHECK(r.put(dir, "40d") == "0/0");
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit no_room{0, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  if (on_postgres()) site.run({"psql", "-Xc", cut_connections_sql, site.settings.database});
  const pid_t writer = on_postgres() ? 0 : server_process(site);
  prlimit(writer, RLIMIT_FSIZE, &no_room, nullptr);
  const int return_code = VSAMT_CLOSE(file.acb);
  prlimit(writer, RLIMIT_FSIZE, &usual, nullptr);
  std::signal(SIGXFSZ, handler);
  CHECK(return_code == 4);
  CHECK(shown(file.acb, VSAMT_F_ERROR) == 184);
  CHECK(site.run_unit().lost_work());
  site.restart();
  CHECK(site.contents("K") == "10a 20b 30c");
}

BLOCKS_TEST("T20 two ACBs may share a DD name") {
  const File twin("K");
  CHECK(r.get() == "10a");
  CHECK(Request(twin).rest() == "10a 20b 30c");
  CHECK(r.get() == "20b");
}

BLOCKS_TEST("an RPL that is built again in the same storage has a new string") {
  std::vector<std::uint64_t> storage(shown(nullptr, VSAMT_F_RPLLEN) / 8);
  vsamt_rpl* rpl = nullptr;
  for (const int expected : {0, 8}) {
    REQUIRE(VSAMT_GENCB_RPL(&rpl, VSAMT_WAREA(storage.data()), VSAMT_LENGTH(storage.size() * 8),
                            VSAMT_ACB(file.acb), VSAMT_AREA(r.area), VSAMT_AREALEN(8),
                            VSAMT_OPTCD(upd)) == 0);
    CHECK(vsamt_get(rpl) == expected);
  }
  CHECK(r.get(dir | upd, "10") == "10a");
}

BLOCKS_TEST("a request that lacks its ARG or AREA fails") {
  VSAMT_MODCB(r.rpl, VSAMT_ARG(nullptr));
  CHECK(r.get(dir) == "8/104");
  CHECK(r.get() == "10a");
  VSAMT_MODCB(r.rpl, VSAMT_AREA(nullptr));
  CHECK(r.get() == "8/44");
  CHECK(r.put(dir, "40d") == "8/108");
}

BLOCKS_TEST("separate ACBs work from separate threads") {
  constexpr int each = 100;
  std::vector<int> right(4);
  std::vector<std::thread> threads;
  for (std::size_t index = 0; index < right.size(); ++index) {
    threads.emplace_back([index, &right] {
      for (int count = 0; count < each; ++count) {
        const File own("K", out);
        Request request(own);
        const std::string record = {static_cast<char>('A' + index), static_cast<char>(count + 1),
                                    'x'};
        right[index] += request.put(dir, record) == "0/0" && request.get(dir, record) == record;
      }
    });
  }
  for (std::thread& thread : threads) thread.join();
  CHECK((right == std::vector<int>(4, each)));
  CHECK(shown(file.acb, VSAMT_F_NLOGR) == 3 + 4 * each);
}
