#pragma once

#include <map>
#include <string>
#include <string_view>

// The guide's other ways to bind a file: VSE's DLBL chains, TSO's ESVSALLO, and the SYSESVS file.
// Each is rewritten as the SPEC that parse_dd reads. All throw Error.
namespace vsamt::frontend {

// The DD that names a file of further DDs.
inline constexpr const char* parameter_file_dd = "SYSESVS";

// A launcher hands DDs down as DD_ variables, and lists their names here, with blanks between.
inline constexpr const char* given_dds_variable = "VSAMT_RUN_DDS";

// A DLBL chain or an ESVSALLO command for this DD, rewritten. Any other SPEC stays as it is.
[[nodiscard]] std::string standard_spec(std::string_view dd_name, std::string_view spec);

// The SPECs, by DD name, in a file of SYSESVS parameters, DLBL statements or ESVSALLO commands.
// With `follow`, a DLBL named SYSESVS stands for the DDs in its own file.
[[nodiscard]] std::map<std::string, std::string> read_parameter_file(const std::string& path,
                                                                     bool follow = true);

}  // namespace vsamt::frontend
