#pragma once

#include "store/view.h"

// The parts of a view's SQL that are the same in every dialect. Variable 3 is the column `v3`.
namespace vsamt::store {

// Overpunched digits by tens: plus, minus and plus.
inline constexpr std::string_view ascii_punches = "0123456789pqrstuvwxy";
inline constexpr std::string_view letter_punches = "0123456789}JKLMNOPQR{ABCDEFGHI";

[[nodiscard]] std::string amount_sql(Amount amount, std::int64_t extra = 0);
[[nodiscard]] std::string conditions_sql(const std::vector<ViewCondition>& conditions);

}  // namespace vsamt::store
