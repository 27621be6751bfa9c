// GENCB and MODCB, and the release of what GENCB built.

#include <atomic>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <new>

#include "base/error.h"
#include "frontend/macros/macro_file.h"

namespace vsamt::frontend::macros {
namespace {

thread_local Reason last_reason = Reason::none;

constexpr std::uint64_t most_copies = 1 << 16;

struct OptionGroup {
  Word options;
  Word fallback;
  bool exclusive = true;
};

// clang-format off
constexpr OptionGroup macrf_groups[] = {
    {VSAMT_KEY | VSAMT_ADR | VSAMT_CNV, VSAMT_KEY, false},
    {VSAMT_SEQ | VSAMT_DIR | VSAMT_SKP, VSAMT_SEQ, false},
    {VSAMT_IN  | VSAMT_OUT,             VSAMT_IN,  false},
    {VSAMT_NSR | VSAMT_LSR | VSAMT_GSR, VSAMT_NSR},
    {VSAMT_NRS | VSAMT_RST, VSAMT_NRS}, {VSAMT_NUB | VSAMT_UBF, VSAMT_NUB},
    {VSAMT_NRM | VSAMT_AIX, VSAMT_NRM}, {VSAMT_NCI | VSAMT_ICI, VSAMT_NCI},
    {VSAMT_NDF | VSAMT_DFR, VSAMT_NDF}, {VSAMT_NIS | VSAMT_SIS, VSAMT_NIS},
    {VSAMT_DDN | VSAMT_DSN, VSAMT_DDN}, {VSAMT_NFX | VSAMT_CFX, VSAMT_NFX},
};
constexpr OptionGroup optcd_groups[] = {
    {VSAMT_KEY | VSAMT_ADR | VSAMT_CNV, VSAMT_KEY},
    {VSAMT_SEQ | VSAMT_DIR | VSAMT_SKP, VSAMT_SEQ},
    {VSAMT_NUP | VSAMT_NSP | VSAMT_UPD, VSAMT_NUP},
    {VSAMT_ARD | VSAMT_LRD, VSAMT_ARD}, {VSAMT_FWD | VSAMT_BWD, VSAMT_FWD},
    {VSAMT_SYN | VSAMT_ASY, VSAMT_SYN}, {VSAMT_KEQ | VSAMT_KGE, VSAMT_KEQ},
    {VSAMT_FKS | VSAMT_GEN, VSAMT_FKS}, {VSAMT_MVE | VSAMT_LOC, VSAMT_MVE},
    {VSAMT_NWAITX | VSAMT_WAITX, VSAMT_NWAITX}, {VSAMT_NXRBA | VSAMT_XRBA, VSAMT_NXRBA},
};
// clang-format on

// A group that has no option afterwards takes its default.
Reason merge_options(Word& options, Word given, std::span<const OptionGroup> groups) {
  if ((given & VSAMT_SKP) && (given & (VSAMT_ADR | VSAMT_CNV)) && !(given & VSAMT_KEY)) {
    return Reason::conflicting_options;
  }
  for (const OptionGroup& group : groups) {
    const Word named = given & group.options;
    if (group.exclusive && std::popcount(named) > 1) return Reason::conflicting_options;
    if (group.exclusive && named != 0) options &= ~group.options;
    options |= named;
    if ((options & group.options) == 0) options |= group.fallback;
    given &= ~named;
  }
  return given == 0 ? Reason::none : Reason::bad_keyword;
}

Reason assign(Word& member, const vsamt_operand& operand) {
  if (!is_address(operand.keyword) && operand.value > UINT32_MAX) return Reason::bad_keyword;
  member = operand.value;
  return Reason::none;
}

enum class Macro { gencb, modcb };

Reason apply(vsamt_acb& block, const vsamt_operand& operand, Macro) {
  if (operand.keyword == VSAMT_F_MACRF)
    return merge_options(block.macrf, operand.value, macrf_groups);
  if (operand.keyword == VSAMT_F_DDNAME) {
    return pad_dd_name(block.ddname, operand.value) ? Reason::none : Reason::bad_keyword;
  }
  const auto member = acb_member(operand.keyword);
  return member ? assign(block.*member, operand) : Reason::bad_keyword;
}

Reason apply(vsamt_rpl& block, const vsamt_operand& operand, Macro) {
  if (operand.keyword == VSAMT_F_OPTCD)
    return merge_options(block.optcd, operand.value, optcd_groups);
  const auto member = rpl_member(operand.keyword);
  return member ? assign(block.*member, operand) : Reason::bad_keyword;
}

Reason apply(vsamt_exlst& block, const vsamt_operand& operand, Macro macro) {
  const std::uint32_t slot = exit_slot(operand.keyword);
  if (slot == exit_slots) return Reason::bad_keyword;
  if (operand.attributes & VSAMT_L) {
    report("ES227410 an exit list names a module to load; give the routine's address instead");
    return Reason::bad_keyword;
  }
  if (operand.attributes == (VSAMT_A | VSAMT_N)) return Reason::conflicting_options;
  if (operand.attributes > VSAMT_N) return Reason::bad_keyword;
  if (macro == Macro::modcb && slot >= block.slots) return Reason::no_exit;

  vsamt_exlst::Exit& exit = block.exits[slot];
  if (operand.value == 0 && exit.routine == 0) {
    const bool activates = macro == Macro::modcb && operand.attributes == VSAMT_A;
    return activates ? Reason::activated_without_address : Reason::exit_without_address;
  }
  if (operand.attributes != 0 || exit.routine == 0) exit.active = operand.attributes != VSAMT_N;
  if (operand.value != 0) exit.routine = operand.value;
  block.slots = std::max(block.slots, slot + 1);
  return Reason::none;
}

void finish(vsamt_acb& block) { merge_options(block.macrf, 0, macrf_groups); }
void finish(vsamt_exlst&) {}
void finish(vsamt_rpl& block) {
  static std::atomic<std::uint64_t> last_serial;
  merge_options(block.optcd, 0, optcd_groups);
  block.serial = ++last_serial;
}

template <class Block>
Reason generate(Block** result, const vsamt_operand* operands) {
  if (!result) return Reason::wrong_block;
  Block model;
  Word copies = 1;
  Word length = 0;
  void* area = nullptr;
  for (; operands && operands->keyword != VSAMT_F_END; ++operands) {
    if (operands->keyword == VSAMT_F_COPIES) {
      copies = operands->value;
    } else if (operands->keyword == VSAMT_F_LENGTH) {
      length = operands->value;
    } else if (operands->keyword == VSAMT_F_WAREA) {
      area = pointer_in<void*>(operands->value);
    } else if (const Reason reason = apply(model, *operands, Macro::gencb);
               reason != Reason::none) {
      return reason;
    }
  }
  if (copies == 0) return Reason::bad_keyword;
  if (copies > most_copies) return Reason::no_memory;
  if (area && length < copies * sizeof(Block)) return Reason::area_too_small;
  if (reinterpret_cast<std::uintptr_t>(area) % alignof(Block) != 0) return Reason::misaligned;
  auto* blocks = static_cast<Block*>(area ? area : std::malloc(copies * sizeof(Block)));
  if (!blocks) return Reason::no_memory;

  finish(model);
  for (Word index = 0; index < copies; ++index) {
    model.header.copies = copies - index;
    new (blocks + index) Block(model);
  }
  if (!area) blocks->header.allocation = blocks;
  *result = blocks;
  return Reason::none;
}

Reason is_busy(const vsamt_acb& block) { return block.is_open() ? Reason::acb_open : Reason::none; }
Reason is_busy(const vsamt_exlst&) { return Reason::none; }
Reason is_busy(const vsamt_rpl& block) {
  return MacroFile::is_active(block) ? Reason::rpl_active : Reason::none;
}

template <class Block>
Reason modify(Block& block, const vsamt_operand* operands) {
  if (const Reason reason = is_busy(block); reason != Reason::none) return reason;
  Block changed = block;
  for (; operands && operands->keyword != VSAMT_F_END; ++operands) {
    if (const Reason reason = apply(changed, *operands, Macro::modcb); reason != Reason::none) {
      return reason;
    }
  }
  block = changed;
  return Reason::none;
}

template <class Block>
Reason release(Block& first) {
  const std::span<Block> blocks(&first, first.header.copies);
  for (const Block& block : blocks) {
    if (const Reason reason = is_busy(block); reason != Reason::none) return reason;
  }
  const bool obtained = first.header.allocation == &first;
  for (Block& block : blocks) {
    if constexpr (std::is_same_v<Block, vsamt_rpl>) MacroFile::forget(block);
    block.header.type = BlockType::none;
  }
  if (obtained) std::free(&first);
  return Reason::none;
}

template <class Result, class Work>
Result visit(void* block, Result otherwise, Work work) {
  switch (type_of(block)) {
    case BlockType::acb:
      return work(*static_cast<vsamt_acb*>(block));
    case BlockType::rpl:
      return work(*static_cast<vsamt_rpl*>(block));
    case BlockType::exlst:
      return work(*static_cast<vsamt_exlst*>(block));
    default:
      return otherwise;
  }
}

}  // namespace

int conclude(Reason reason) {
  last_reason = reason;
  return reason == Reason::none ? 0 : 4;
}

// clang-format off
Word vsamt_acb::*acb_member(std::uint32_t keyword) {
  switch (keyword) {
    case VSAMT_F_BSTRNO:  return &vsamt_acb::bstrno;
    case VSAMT_F_BUFND:   return &vsamt_acb::bufnd;
    case VSAMT_F_BUFNI:   return &vsamt_acb::bufni;
    case VSAMT_F_BUFSP:   return &vsamt_acb::bufsp;
    case VSAMT_F_EXLST:   return &vsamt_acb::exlst;
    case VSAMT_F_MAREA:   return &vsamt_acb::marea;
    case VSAMT_F_MLEN:    return &vsamt_acb::mlen;
    case VSAMT_F_PASSWD:  return &vsamt_acb::passwd;
    case VSAMT_F_RMODE31: return &vsamt_acb::rmode31;
    case VSAMT_F_SHRPOOL: return &vsamt_acb::shrpool;
    case VSAMT_F_STRNO:   return &vsamt_acb::strno;
    default:              return nullptr;
  }
}

Word vsamt_rpl::*rpl_member(std::uint32_t keyword) {
  switch (keyword) {
    case VSAMT_F_ACB:     return &vsamt_rpl::acb;
    case VSAMT_F_AREA:    return &vsamt_rpl::area;
    case VSAMT_F_AREALEN: return &vsamt_rpl::arealen;
    case VSAMT_F_ARG:     return &vsamt_rpl::arg;
    case VSAMT_F_ECB:     return &vsamt_rpl::ecb;
    case VSAMT_F_KEYLEN:  return &vsamt_rpl::keylen;
    case VSAMT_F_MSGAREA: return &vsamt_rpl::msgarea;
    case VSAMT_F_MSGLEN:  return &vsamt_rpl::msglen;
    case VSAMT_F_NXTRPL:  return &vsamt_rpl::nxtrpl;
    case VSAMT_F_RECLEN:  return &vsamt_rpl::reclen;
    case VSAMT_F_TRANSID: return &vsamt_rpl::transid;
    default:              return nullptr;
  }
}

bool is_address(std::uint32_t keyword) {
  switch (keyword) {
    case VSAMT_F_EXLST: case VSAMT_F_MAREA: case VSAMT_F_PASSWD: case VSAMT_F_ACB:
    case VSAMT_F_AREA: case VSAMT_F_ARG: case VSAMT_F_ECB: case VSAMT_F_MSGAREA:
    case VSAMT_F_NXTRPL:
      return true;
    default:
      return exit_slot(keyword) != exit_slots;
  }
}
// clang-format on

bool pad_dd_name(char (&padded)[8], Word address) {
  if (address == 0) return false;
  const char* name = pointer_in<const char*>(address);
  const std::size_t length = strnlen(name, sizeof padded + 1);
  if (length > sizeof padded) return false;
  std::memset(padded, ' ', sizeof padded);
  std::memcpy(padded, name, length);
  return true;
}

}  // namespace vsamt::frontend::macros

namespace macros = vsamt::frontend::macros;
using macros::conclude;
using macros::Reason;

int vsamt_gencb_acb(vsamt_acb** acb, const vsamt_operand* operands) {
  return conclude(macros::generate(acb, operands));
}

int vsamt_gencb_rpl(vsamt_rpl** rpl, const vsamt_operand* operands) {
  return conclude(macros::generate(rpl, operands));
}

int vsamt_gencb_exlst(vsamt_exlst** exlst, const vsamt_operand* operands) {
  return conclude(macros::generate(exlst, operands));
}

int vsamt_modcb(void* block, const vsamt_operand* operands) {
  return conclude(macros::visit(block, Reason::wrong_block,
                                [=](auto& typed) { return macros::modify(typed, operands); }));
}

int vsamt_freecb(void* first) {
  return conclude(macros::visit(first, Reason::wrong_block,
                                [](auto& typed) { return macros::release(typed); }));
}

void* vsamt_copy(void* first, size_t index) {
  return macros::visit<void*>(first, nullptr, [=](auto& typed) {
    return index < typed.header.copies ? &typed + index : nullptr;
  });
}

int vsamt_reason(void) { return vsamt::raw(macros::last_reason); }
