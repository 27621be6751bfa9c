#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tests/frontend/acb/fixture.h"

// What the rules say of requests on one of the Site's clusters A, E and R and its path. It is
// written from the rules alone, and keeps its records in a plain list.
namespace vsamt::test::model {

enum class Verb { get, put, erase, point, endreq };

struct Step {
  Verb verb = Verb::get;
  Word options = 0;
  std::string key;           // ARG of a keyed file.
  std::uint32_t number = 0;  // ARG as an RBA or a slot.
  std::string record;
  bool small_area = false;

  [[nodiscard]] bool has(Word option) const { return (options & option) != 0; }
};

struct Record {
  std::string data;
  std::uint32_t number = 0;  // Its slot, or its RBA in an ESDS.
  int id = 0;
  int joined = 0;  // When it gained its alternate key.
};

// A point in a file's order.
struct Place {
  std::string key;
  int joined = 0;

  bool operator==(const Place&) const = default;
};

struct String {
  bool through_path = false;
  std::optional<Place> place;
  bool past = false;  // Otherwise the record at the place is the next one.
  bool backward = false;
  bool pointed = false;
  std::optional<std::string> last_key;
  int held = 0;
  bool blurred = false;  // A request has failed since POINT, or was one: V22 is silent on that.
  bool unsure = false;   // The rules do not say where it is, or whether it holds a record.
};

class Model {
 public:
  // `name` is the cluster's.
  Model(char name, std::vector<String> all) : strings(std::move(all)), name_(name) {}

  // False where the rules leave the outcome open.
  [[nodiscard]] bool decides(const String& string, const Step& step) const;

  // The outcome, in the fixture's form.
  std::string apply(String& string, const Step& step);

  // After a success: the slot or the RBA of the record that the request reached.
  std::uint32_t reached = 0;

  std::vector<Record> records;  // In order of arrival.
  std::vector<String> strings;

 private:
  [[nodiscard]] bool keyed(const String& string) const {
    return name_ == 'A' || string.through_path;
  }
  [[nodiscard]] Place place_of(const String& string, const Record& record) const;
  [[nodiscard]] std::string argument(const String& string, const Step& step) const;
  [[nodiscard]] int refusal(const String& string, const Step& step) const;
  [[nodiscard]] int length_fault(const String& string, const Step& step) const;
  [[nodiscard]] const Record* next(const String& string, const Place& from, bool past,
                                   bool backward) const;
  [[nodiscard]] const Record* search(const String& string, const Step& step) const;
  [[nodiscard]] int miss(const String& string, const Step& step) const;
  [[nodiscard]] const Record* sharing(const std::string& data, std::size_t offset,
                                      std::size_t length, int except) const;
  void move_past(String& string, const Record& record, bool backward);
  std::string fail(String& string, const Step& step, int reason);
  std::string get(String& string, const Step& step);
  std::string point(String& string, const Step& step);
  std::string insert(String& string, const Step& step);
  std::string change(String& string, const Step& step);

  char name_;
  int clock_ = 0;
};

}  // namespace vsamt::test::model
