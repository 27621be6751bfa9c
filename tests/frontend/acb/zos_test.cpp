// The z/OS C library. This suite is linked as such a program is, so these are the wrapped calls.

#include "vsamt/zos.h"

#include <cerrno>
#include <cstring>

#include "frontend/acb/rpl.h"
#include "tests/frontend/acb/fixture.h"

using namespace vsamt::test;

namespace {

std::string codes() {
  const auto& feedback = __amrc->__code.__feedback;
  return std::to_string(feedback.__rc) + "/" + std::to_string(feedback.__fdbk);
}

struct Stream {
  Stream(const char* name, const std::string& letters, const std::string& more = "")
      : file(fopen(name, (letters + ",type=record" + more).c_str())) {}
  ~Stream() {
    if (file) fclose(file);
  }

  std::string read() const {
    char buffer[64];
    return {buffer, fread(buffer, 1, sizeof buffer, file)};
  }
  std::string rest() const {
    std::string all;
    for (std::string record; !(record = read()).empty();) all += record + " ";
    return all;
  }
  bool write(const std::string& record) const {
    return fwrite(record.data(), 1, record.size(), file) == record.size();
  }
  bool update(const std::string& record) const {
    return fupdate(record.data(), record.size(), file) == record.size();
  }
  int locate(const std::string& key, int option) const {
    return flocate(file, key.data(), key.size(), option);
  }

  FILE* file;
};

std::string in_slot(long slot, const std::string& record) {
  const __rrds_key_type header{0, slot};
  return std::string(reinterpret_cast<const char*>(&header), sizeof header) + record;
}

struct KeyedStream {
  Site site{"K", {"10a", "20b", "21c", "30d"}};
  Stream s{"//'K'", "rb+"};
};

}  // namespace

TEST_CASE("Z1 fopen takes DD names and data set names, and its mode decides the access") {
  vsamt::frontend::RunOptions options;
  options.dds.add("MASTER", "DSN=A");
  Site site(options);
  site.load("A", {"10xa"});
  site.load("N", {"10a"});
  for (const char* name : {"DD:MASTER", "dd:master", "//DD:MASTER", "//'A'", "//a", "'A'"}) {
    CAPTURE(name);
    const Stream s(name, "rb");
    REQUIRE(s.file);
    CHECK(s.rest() == "10xa ");
    CHECK(!s.write("20xb"));
    CHECK(codes() == "8/68");
  }
  CHECK(!Stream("DD:NOSUCH", "rb").file);
  CHECK(errno == ENOENT);
  CHECK(!Stream("//'NO.SUCH'", "wb").file);
  CHECK(codes() == "8/148");
  CHECK(__amrc->__last_op == __VSAM_OPEN_FAIL);
  CHECK(!Stream("//'N'", "wb").file);
  CHECK(!Stream("//'AP'", "wb+").file);
  CHECK(!fopen("DD:MASTER", "rb"));
  CHECK(Stream("DD:MASTER", "ab").write("05yb"));
  CHECK(Stream("DD:MASTER", "ab").read().empty());
  CHECK(site.contents("A") == "05yb 10xa");
  CHECK(Stream("DD:MASTER", "wb").write("30zc"));
  CHECK(site.contents("A") == "30zc");
}

TEST_CASE("flocate on a stream for update keeps other jobs from its record") {
  Site site;
  if (in_local_mode()) site.start_central_version();
  site.load("K", {"10a", "20b"});
  site.load("E", {"10a", "20b"});
  for (const char* name : {"//K", "//E"}) {
    CAPTURE(name);
    const Stream s(name, "rb+");
    REQUIRE((name[2] == 'K' ? s.locate("10", __KEY_EQ) : s.locate({0, 0, 0, 0}, __RBA_EQ)) == 0);

    vsamt::frontend::RunUnit other([&] { return site.connect(); }, {});
    vsamt::frontend::Acb acb(other);
    REQUIRE(acb.open(name + 2, {.output = true, .any_addressing = true}) ==
            vsamt::protocol::AcbError::none);
    vsamt::frontend::Rpl rival(acb);
    rival.options = {.addressing = vsamt::protocol::Addressing::address,
                     .lock = vsamt::protocol::Lock::no_wait};
    char area[8];
    CHECK(rival.get(area) == vsamt::protocol::Feedback::held);
    CHECK(s.read() == "10a");
  }
}

TEST_CASE("Z1 a file stays unloaded until a record is written, in any order") {
  Site site;
  site.define("N");
  CHECK(Stream("//'N'", "wb").file);
  CHECK(!Stream("//'N'", "rb").file);
  const Stream s("//'N'", "wb+");
  CHECK(s.read().empty());
  CHECK(s.write("20b"));
  CHECK(s.write("10a"));
  rewind(s.file);
  CHECK(s.rest() == "10a 20b ");
}

TEST_CASE("Z2 acc=bwd starts at the last record") {
  Site site("K", {"10a", "20b"});
  const Stream s("//'K'", "rb", ", acc=bwd");
  CHECK(s.rest() == "20b 10a ");
  rewind(s.file);
  CHECK(s.read() == "20b");
  CHECK(!Stream("//'K'", "rb", ",acc=up").file);
}

TEST_CASE_FIXTURE(KeyedStream, "Z3 fread gives one record, cut to fit, and then end of file") {
  char buffer[8] = {};
  CHECK(fread(buffer, 1, 2, s.file) == 2);
  CHECK(std::string(buffer) == "10");
  CHECK(fread(buffer, 3, 2, s.file) == 1);
  CHECK(s.rest() == "21c 30d ");
  CHECK(feof(s.file));
  CHECK(!ferror(s.file));
  clearerr(s.file);
  CHECK(!feof(s.file));
}

TEST_CASE_FIXTURE(KeyedStream, "Z4 fwrite inserts by key or at the end, and a duplicate fails") {
  CHECK(s.write("15x"));
  CHECK(!s.write("15y"));
  CHECK(codes() == "8/8");
  CHECK(ferror(s.file));
  CHECK(site.contents("K") == "10a 15x 20b 21c 30d");
  site.load("E", {"one"});
  CHECK(Stream("//'E'", "rb+").write("two"));
  CHECK(site.contents("E") == "one two");
}

TEST_CASE("Z5 the buffer of an RRDS begins with the slot number") {
  Site site("R", {"", "two_"});
  const Stream s("//'R'", "rb+");
  CHECK(s.write(in_slot(7, "sevn")));
  CHECK(!s.write(in_slot(0, "zero")));
  CHECK(codes() == "8/192");
  rewind(s.file);
  CHECK(s.read() == in_slot(2, "two_"));
  CHECK(s.read() == in_slot(7, "sevn"));
  CHECK(s.update(in_slot(7, "SEVN")));
  const long wide = 7;
  const int narrow = 1;
  CHECK(flocate(s.file, &wide, sizeof wide, __KEY_EQ) == 0);
  CHECK(s.read() == in_slot(7, "SEVN"));
  CHECK(flocate(s.file, &narrow, sizeof narrow, __KEY_EQ) == EOF);
  CHECK(flocate(s.file, &narrow, sizeof narrow, __KEY_GE) == 0);
  CHECK(s.read() == in_slot(2, "two_"));
}

TEST_CASE_FIXTURE(KeyedStream, "Z6 flocate positions by key and sets the direction") {
  CHECK(s.locate("21", __KEY_EQ) == 0);
  CHECK(s.rest() == "21c 30d ");
  CHECK(s.locate("2", __KEY_EQ) == 0);
  CHECK(!feof(s.file));
  CHECK(s.read() == "20b");
  CHECK(s.locate("22", __KEY_GE) == 0);
  CHECK(s.read() == "30d");
  CHECK(s.locate("22", __KEY_EQ) == EOF);
  CHECK(codes() == "8/16");
  CHECK(s.locate("99", __KEY_GE) == EOF);
  CHECK(s.read().empty());
  CHECK(s.locate("2", __KEY_EQ_BWD) == EOF);
  CHECK(s.locate("20", __KEY_EQ_BWD) == 0);
  CHECK(s.rest() == "20b 10a ");
  CHECK(flocate(s.file, nullptr, 0, __KEY_LAST) == 0);
  CHECK(s.read() == "30d");
  CHECK(flocate(s.file, nullptr, 0, __KEY_FIRST) == 0);
  CHECK(s.read() == "10a");
}

TEST_CASE("Z6 Z11 flocate positions by the RBA that __amrc gave, but not on a path") {
  Site site("E", {"one", "two", "six"});
  const Stream s("//'E'", "rb");
  CHECK(s.read() == "one");
  CHECK(s.read() == "two");
  const unsigned rba = __amrc->__RBA;
  CHECK(flocate(s.file, &rba, sizeof rba, __RBA_EQ_BWD) == 0);
  CHECK(s.rest() == "two one ");
  CHECK(flocate(s.file, &rba, sizeof rba, __RBA_EQ) == 0);
  CHECK(s.rest() == "two six ");
  CHECK(flocate(s.file, nullptr, 0, __KEY_FIRST) == 0);
  CHECK(s.read() == "one");
  CHECK(flocate(Stream("//'EP'", "rb").file, &rba, sizeof rba, __RBA_EQ) == EOF);
}

TEST_CASE_FIXTURE(KeyedStream, "Z7 fupdate replaces the record just read") {
  CHECK(!s.update("10x"));
  CHECK(s.read() == "10a");
  CHECK(!s.update("11a"));
  CHECK(codes() == "8/96");
  CHECK(s.update("10longer"));
  CHECK(s.read() == "20b");
  CHECK(s.locate("20", __KEY_EQ) == 0);
  CHECK(!s.update("20x"));
  CHECK(site.contents("K") == "10longer 20b 21c 30d");
}

TEST_CASE("Z7 a short fupdate of an ESDS record changes only its start") {
  Site site("E", {"one", "three"});
  const Stream entries("//'E'", "rb+");
  CHECK(entries.read() == "one");
  CHECK(entries.update("O"));
  CHECK(site.contents("E") == "One three");
}

TEST_CASE_FIXTURE(KeyedStream, "Z4 Z7 what a record cannot hold is cut off, with errno set") {
  errno = 0;
  CHECK(fwrite("40toolong", 1, 9, s.file) == 8);
  CHECK(errno == EMSGSIZE);
  rewind(s.file);
  CHECK(s.read() == "10a");
  errno = 0;
  CHECK(fupdate("10toolong", 9, s.file) == 8);
  CHECK(errno == EMSGSIZE);
  CHECK(site.contents("K") == "10toolon 20b 21c 30d 40toolon");

  site.load("E", {"one", "three"});
  const Stream entries("//'E'", "rb+");
  CHECK(entries.read() == "one");
  CHECK(fupdate("FIRST", 5, entries.file) == 3);
  CHECK(site.contents("E") == "FIR three");

  site.load("R", {"one_"});
  const Stream slots("//'R'", "rb+");
  const std::string second = in_slot(2, "second");
  CHECK(fwrite(second.data(), 1, second.size(), slots.file) == second.size() - 2);
  rewind(slots.file);
  CHECK(slots.rest() == in_slot(1, "one_ ") + in_slot(2, "seco "));
}

TEST_CASE_FIXTURE(KeyedStream, "Z8 fdelrec erases the record just read, but not in an ESDS") {
  CHECK(s.read() == "10a");
  CHECK(fdelrec(s.file) == 0);
  CHECK(fdelrec(s.file) != 0);
  CHECK(s.read() == "20b");
  CHECK(site.contents("K") == "20b 21c 30d");
  site.load("E", {"one"});
  const Stream entries("//'E'", "rb+");
  CHECK(entries.read() == "one");
  CHECK(fdelrec(entries.file) != 0);
  CHECK(codes() == "8/80");
}

TEST_CASE_FIXTURE(KeyedStream, "Z9 a saved position comes back, with its direction") {
  fpos_t second;
  fpos_t end;
  CHECK(s.read() == "10a");
  CHECK(fgetpos(s.file, &second) == 0);
  const long offset = ftell(s.file);
  CHECK(s.rest() == "20b 21c 30d ");
  CHECK(fgetpos(s.file, &end) == 0);
  CHECK(flocate(s.file, nullptr, 0, __KEY_LAST) == 0);
  CHECK(fsetpos(s.file, &second) == 0);
  CHECK(s.read() == "20b");
  CHECK(s.update("20longer"));
  CHECK(s.read() == "21c");
  CHECK(fsetpos(s.file, &end) == 0);
  CHECK(s.read().empty());
  CHECK(fseek(s.file, offset, SEEK_SET) == 0);
  CHECK(s.read() == "20longer");
  CHECK(fseek(s.file, 1, SEEK_CUR) != 0);
  rewind(s.file);
  CHECK(!ferror(s.file));
  CHECK(s.read() == "10a");

  site.load("A", {"10ya", "20xb"});
  const Stream path("//'AP'", "rb");
  CHECK(path.read() == "20xb");
  CHECK(fgetpos(path.file, &second) != 0);
  rewind(path.file);
  CHECK(path.read() == "20xb");
}

TEST_CASE("Z10 fldata describes the file") {
  Site site("A", {"10xa"});
  site.load("E", {"one"});
  site.load("R", {"one_"});
  char name[FILENAME_MAX];
  fldata_t info;
  const Stream path("//'AP'", "rb");
  REQUIRE(fldata(path.file, name, &info) == 0);
  CHECK(std::string(name) == "'AP'");
  CHECK(std::string(info.__dsname) == "AP");
  CHECK((info.__dsorgVSAM == 1));
  CHECK(info.__vsamkeylen == 1);
  CHECK(info.__vsamRKP == 2);
  CHECK(info.__maxreclen == 8);
  const std::pair<const char*, int> types[] = {{"//A", __KSDS},
                                               {"//AP", __KSDS_PATH},
                                               {"//E", __ESDS},
                                               {"//EP", __ESDS_PATH},
                                               {"//R", __RRDS}};
  for (const auto& type : types) {
    CHECK(fldata(Stream(type.first, "rb").file, nullptr, &info) == 0);
    CHECK(info.__vsamtype == type.second);
  }
  CHECK(fldata(stdout, nullptr, &info) == 0);
  CHECK(info.__vsamtype == __NOTVSAM);
}

TEST_CASE("Z11 __amrc has the last operation and its codes, 0/8 included") {
  Site site("A", {"10xa", "20xb"});
  const Stream s("//'AP'", "rb+");
  CHECK(__amrc->__last_op == __VSAM_OPEN_KSDS_PATH);
  CHECK(s.read() == "10xa");
  CHECK(codes() == "0/8");
  CHECK(__amrc->__last_op == __VSAM_GET);
  CHECK(!s.write("30ya"));
  CHECK(codes() == "8/8");
  CHECK(__amrc->__code.__feedback.__ftncd == 4);
  CHECK(__amrc->__last_op == __VSAM_PUT);
}

TEST_CASE("freopen turns a stream from one kind to the other, and ordinary streams work as ever") {
  Site site("K", {"10a"});
  vsamt::frontend::RunOptions options;
  options.dds.add("REPORT", site.path("report"));
  site.restart(options);
  FILE* file = fopen("DD:REPORT", "w,recfm=fba,lrecl=133");
  REQUIRE(file);
  CHECK(fwrite("text", 1, 4, file) == 4);
  CHECK(ftell(file) == 4);
  CHECK(fdelrec(file) != 0);

  char buffer[8] = {};
  REQUIRE(freopen("//'K'", "rb,type=record", file) == file);
  CHECK(fgetc(file) == EOF);
  CHECK(ferror(file));
  REQUIRE(freopen(nullptr, "rb+,type=record", file) == file);
  CHECK(fputs("lost", file) == EOF);
  CHECK(fwrite("20b", 3, 1, file) == 1);
  REQUIRE(freopen(site.path("report").c_str(), "r", file) == file);
  CHECK(fread(buffer, 1, sizeof buffer, file) == 4);
  CHECK(std::string(buffer) == "text");
  CHECK(fclose(file) == 0);
  CHECK(!Stream("DD:REPORT", "rb").file);
  site.restart();
  CHECK(site.contents("K") == "10a 20b");
}
