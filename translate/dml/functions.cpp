#include "translate/dml/functions.h"

#include "base/error.h"

namespace vsamt::schema {
namespace {

using enum DmlVerb;

// Of two rows with one number, the one with more arguments comes first.
// clang-format off
constexpr DmlFunction functions[] = {
    {.number = 59, .verb = bind_run_unit, .arguments = "cu"},
    {.number = 48, .verb = bind_record, .arguments = "rl"},
    {.number = 37, .verb = ready, .arguments = "a", .usage = {Sharing::shared, false}},
    {.number = 39, .verb = ready, .arguments = "a", .usage = {Sharing::protect, false}},
    {.number = 40, .verb = ready, .arguments = "a", .usage = {Sharing::exclusive, false}},
    {.number = 36, .verb = ready, .arguments = "a", .usage = {Sharing::shared, true}},
    {.number = 38, .verb = ready, .arguments = "a", .usage = {Sharing::protect, true}},
    {.number = 41, .verb = ready, .arguments = "a", .usage = {Sharing::exclusive, true}},
    {.number = 37, .verb = ready, .arguments = "", .usage = {Sharing::shared, false}},
    {.number = 39, .verb = ready, .arguments = "", .usage = {Sharing::protect, false}},
    {.number = 40, .verb = ready, .arguments = "", .usage = {Sharing::exclusive, false}},
    {.number = 36, .verb = ready, .arguments = "", .usage = {Sharing::shared, true}},
    {.number = 38, .verb = ready, .arguments = "", .usage = {Sharing::protect, true}},
    {.number = 41, .verb = ready, .arguments = "", .usage = {Sharing::exclusive, true}},
    {.number =  2, .verb = finish, .arguments = ""},
    {.number = 66, .verb = commit, .arguments = ""},
    {.number = 95, .verb = commit, .arguments = "", .variant = true},
    {.number = 67, .verb = rollback, .arguments = ""},
    {.number = 96, .verb = rollback, .arguments = "", .variant = true},
    {.number = 75, .verb = find_dbkey, .arguments = "k"},
    {.number =  6, .verb = find_dbkey, .arguments = "rk"},
    {.number = 30, .verb = find_current, .arguments = ""},
    {.number =  7, .verb = find_current, .arguments = "r"},
    {.number =  8, .verb = find_current, .arguments = "s"},
    {.number =  9, .verb = find_current, .arguments = "a"},
    {.number = 10, .verb = find_within, .arguments = "rs", .step = FindStep::next},
    {.number = 12, .verb = find_within, .arguments = "rs", .step = FindStep::prior},
    {.number = 18, .verb = find_within, .arguments = "rs", .step = FindStep::first},
    {.number = 22, .verb = find_within, .arguments = "rs", .step = FindStep::last},
    {.number = 76, .verb = find_within, .arguments = "rsn", .step = FindStep::nth},
    {.number = 14, .verb = find_within, .arguments = "s", .step = FindStep::next},
    {.number = 16, .verb = find_within, .arguments = "s", .step = FindStep::prior},
    {.number = 20, .verb = find_within, .arguments = "s", .step = FindStep::first},
    {.number = 24, .verb = find_within, .arguments = "s", .step = FindStep::last},
    {.number = 78, .verb = find_within, .arguments = "sn", .step = FindStep::nth},
    {.number = 11, .verb = find_within, .arguments = "ra", .step = FindStep::next},
    {.number = 13, .verb = find_within, .arguments = "ra", .step = FindStep::prior},
    {.number = 19, .verb = find_within, .arguments = "ra", .step = FindStep::first},
    {.number = 23, .verb = find_within, .arguments = "ra", .step = FindStep::last},
    {.number = 77, .verb = find_within, .arguments = "ran", .step = FindStep::nth},
    {.number = 15, .verb = find_within, .arguments = "a", .step = FindStep::next},
    {.number = 17, .verb = find_within, .arguments = "a", .step = FindStep::prior},
    {.number = 21, .verb = find_within, .arguments = "a", .step = FindStep::first},
    {.number = 25, .verb = find_within, .arguments = "a", .step = FindStep::last},
    {.number = 79, .verb = find_within, .arguments = "an", .step = FindStep::nth},
    {.number = 31, .verb = find_owner, .arguments = "s"},
    {.number = 32, .verb = find_calc, .arguments = "r"},
    {.number = 50, .verb = find_duplicate, .arguments = "r"},
    {.number = 33, .verb = find_using, .arguments = "rsy"},
    {.number = 51, .verb = find_using, .arguments = "rsy", .variant = true},
    {.number = 43, .verb = get, .arguments = ""},
    {.number = 34, .verb = get, .arguments = "r"},
    {.number = 42, .verb = store, .arguments = "r"},
    {.number = 35, .verb = modify, .arguments = "r"},
    {.number = 44, .verb = connect, .arguments = "rs"},
    {.number = 46, .verb = disconnect, .arguments = "rs"},
    {.number = 52, .verb = erase, .arguments = "r"},
    {.number =  3, .verb = erase, .arguments = "r", .erase = EraseOption::permanent},
    {.number = 53, .verb = erase, .arguments = "r", .erase = EraseOption::selective},
    {.number =  4, .verb = erase, .arguments = "r", .erase = EraseOption::all},
    {.number = 54, .verb = accept, .arguments = "K"},
    {.number = 55, .verb = accept, .arguments = "rK"},
    {.number = 56, .verb = accept, .arguments = "aK"},
    {.number = 57, .verb = accept, .arguments = "sK"},
    {.number = 68, .verb = accept, .arguments = "sK", .step = FindStep::next},
    {.number = 69, .verb = accept, .arguments = "sK", .step = FindStep::prior},
    {.number = 70, .verb = accept, .arguments = "sK", .step = FindStep::owner},
    {.number = 60, .verb = if_member, .arguments = "s"},
    {.number = 62, .verb = if_member, .arguments = "s", .variant = true},
    {.number = 64, .verb = if_empty, .arguments = "s"},
    {.number = 65, .verb = if_empty, .arguments = "s", .variant = true},
    {.number = 81, .verb = return_entry, .arguments = "sKY"},
    {.number = 82, .verb = return_entry, .arguments = "sKY", .step = FindStep::first},
    {.number = 83, .verb = return_entry, .arguments = "sKY", .step = FindStep::last},
    {.number = 84, .verb = return_entry, .arguments = "sKY", .step = FindStep::next},
    {.number = 85, .verb = return_entry, .arguments = "sKY", .step = FindStep::prior},
    {.number = 86, .verb = return_entry, .arguments = "sKyY", .step = FindStep::using_key},
    {.number = 87, .verb = keep, .arguments = "", .keep = Keep::shared},
    {.number = 88, .verb = keep, .arguments = "", .keep = Keep::exclusive},
    {.number = 89, .verb = keep, .arguments = "r", .keep = Keep::shared},
    {.number = 90, .verb = keep, .arguments = "r", .keep = Keep::exclusive},
    {.number = 91, .verb = keep, .arguments = "s", .keep = Keep::shared},
    {.number = 92, .verb = keep, .arguments = "s", .keep = Keep::exclusive},
    {.number = 93, .verb = keep, .arguments = "a", .keep = Keep::shared},
    {.number = 94, .verb = keep, .arguments = "a", .keep = Keep::exclusive},
};
// clang-format on

bool takes(const DmlFunction& function, DmlArgument argument) {
  return function.arguments.find(raw(argument)) != std::string_view::npos;
}

}  // namespace

std::span<const DmlFunction> dml_functions() { return functions; }

const DmlFunction& function_for(const DmlRequest& request, bool negated) {
  const bool variant = negated || request.all || request.from_current;
  for (const DmlFunction& function : functions) {
    if (function.verb == request.verb && function.step == request.step &&
        function.erase == request.erase && function.usage == request.usage &&
        function.variant == variant && (request.verb != keep || function.keep == request.keep) &&
        takes(function, DmlArgument::record) == !request.record.empty() &&
        takes(function, DmlArgument::set) == !request.set.empty() &&
        takes(function, DmlArgument::area) == !request.area.empty()) {
      return function;
    }
  }
  throw BadInput("no DML function carries this request");
}

const DmlFunction* function_numbered(std::ptrdiff_t number, std::size_t count) {
  for (const DmlFunction& function : functions) {
    const std::size_t needed = function.arguments.size() - takes(function, DmlArgument::key_target);
    if (function.number == number && count >= needed) return &function;
  }
  return nullptr;
}

DmlRequest request_of(const DmlFunction& function) {
  return {.verb = function.verb,
          .step = function.step,
          .from_current = function.variant && function.verb == find_using,
          .all = function.variant && (function.verb == commit || function.verb == rollback),
          .keep = function.keep,
          .erase = function.erase,
          .usage = function.usage};
}

}  // namespace vsamt::schema
