#pragma once

#include <cstdint>
#include <optional>

#include "frontend/cobol/binding.h"

// What libcob's routines do to a file as a whole, done to a database file. Both throw Error.
namespace vsamt::frontend::cobol {

// Its records times their greatest length. Nothing if OPEN INPUT would find it absent.
[[nodiscard]] std::optional<std::uint64_t> size_of_file(RunUnit& run_unit,
                                                        const FileAssignment& binding);

enum class Transfer { copy, rename };

// Replaces the target, as part of the transaction. One that --auto did not define keeps its
// definition, as with DELETE FILE, and so must be reusable and have the same description.
void transfer_file(RunUnit& run_unit, Transfer transfer, const FileAssignment& source,
                   const FileAssignment& target);

}  // namespace vsamt::frontend::cobol
