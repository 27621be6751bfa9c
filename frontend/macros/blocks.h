#pragma once

#include <cstdint>
#include <type_traits>

#include "vsamt/vsam.h"

// The control blocks behind the public interface. They own nothing, so a program may keep them in
// its own storage, copy them and drop them, as it does on the mainframe.
namespace vsamt::frontend::macros {

class MacroFile;

enum class BlockType : std::uint32_t {
  none = 0,
  acb = 0xA0'41'43'42,
  rpl = 0xA0'52'50'4C,
  exlst = 0xA0'45'58'4C,
};

struct Header {
  BlockType type = BlockType::none;
  std::uint32_t copies = 1;          // How many adjacent blocks start here.
  const void* allocation = nullptr;  // This block, if it starts storage that GENCB obtained.
};

[[nodiscard]] inline BlockType type_of(const void* block) {
  return block ? static_cast<const Header*>(block)->type : BlockType::none;
}

// Register 0 after a control-block call.
enum class Reason : int {
  none = 0,
  bad_keyword = 3,
  wrong_block = 4,
  not_open = 5,
  no_index = 6,
  no_exit = 7,
  no_memory = 8,
  area_too_small = 9,
  exit_without_address = 10,
  rpl_active = 11,
  acb_open = 12,
  activated_without_address = 13,
  conflicting_options = 14,
  misaligned = 15,
  needs_shared_resources = 20,
};

// Keeps the reason for vsamt_reason, and gives register 15.
int conclude(Reason reason);

inline constexpr std::uint32_t exit_slots = VSAMT_F_UPAD - VSAMT_F_EODAD + 1;

// Every settable field is this wide, so that one table describes numbers and addresses.
using Word = std::uint64_t;

template <class Pointer>
Pointer pointer_in(Word word) {
  return reinterpret_cast<Pointer>(static_cast<std::uintptr_t>(word));
}

}  // namespace vsamt::frontend::macros

struct vsamt_acb {
  using Word = vsamt::frontend::macros::Word;

  vsamt::frontend::macros::Header header{vsamt::frontend::macros::BlockType::acb};
  Word macrf = 0, bstrno = 0, bufnd = 0, bufni = 0, bufsp = 0, exlst = 0, marea = 0, mlen = 0;
  Word passwd = 0, rmode31 = 0, shrpool = 0, strno = 1;
  char ddname[8] = {' ', ' ', ' ', ' ', ' ', ' ', ' ', ' '};
  std::uint32_t error = 0;
  std::uint32_t strmax = 0;  // As of the last CLOSE.

  // The file counts only while `opened_as` is this block: a copy of an open ACB is closed.
  vsamt::frontend::macros::MacroFile* file = nullptr;
  const vsamt_acb* opened_as = nullptr;

  [[nodiscard]] bool is_open() const { return opened_as == this; }
};

struct vsamt_rpl {
  using Word = vsamt::frontend::macros::Word;
  enum class EndOfData : std::uint8_t { not_met, in_eodad, eodad_returned };

  vsamt::frontend::macros::Header header{vsamt::frontend::macros::BlockType::rpl};
  Word optcd = 0, acb = 0, area = 0, arealen = 0, arg = 0, ecb = 0, keylen = 0, msgarea = 0;
  Word msglen = 0, nxtrpl = 0, reclen = 0, transid = 0;
  Word rba = 0;
  std::uint8_t return_code = 0, ftncd = 0, fdbk = 0;
  EndOfData end_of_data = EndOfData::not_met;

  std::uint64_t serial = 0;  // Tells this RPL from an earlier one at the same address.

  // An asynchronous request awaits CHECK: the OPEN that it was made under, and the last RPL of
  // the chain that it reached.
  std::uint64_t active_under = 0;
  vsamt_rpl* reached = nullptr;
};

struct vsamt_exlst {
  struct Exit {
    vsamt::frontend::macros::Word routine = 0;
    bool active = false;
  };

  vsamt::frontend::macros::Header header{vsamt::frontend::macros::BlockType::exlst};
  std::uint32_t slots = 0;  // Fixed by GENCB.
  Exit exits[vsamt::frontend::macros::exit_slots];
};

namespace vsamt::frontend::macros {

// The member behind a keyword that GENCB and MODCB store as it is given, or null.
[[nodiscard]] Word vsamt_acb::*acb_member(std::uint32_t keyword);
[[nodiscard]] Word vsamt_rpl::*rpl_member(std::uint32_t keyword);
[[nodiscard]] bool is_address(std::uint32_t keyword);

// The place in an exit list of the exit that `keyword` names, or exit_slots.
constexpr std::uint32_t exit_slot(std::uint32_t keyword) {
  return keyword >= VSAMT_F_EODAD && keyword <= VSAMT_F_UPAD ? keyword - VSAMT_F_EODAD : exit_slots;
}

// DDNAME= as an ACB keeps it. False if it is too long.
[[nodiscard]] bool pad_dd_name(char (&padded)[8], Word address);

}  // namespace vsamt::frontend::macros

static_assert(std::is_trivially_copyable_v<vsamt_acb> && std::is_trivially_copyable_v<vsamt_rpl> &&
              std::is_trivially_copyable_v<vsamt_exlst>);
