#include "harness/platform/instruction.hpp"

#include <capstone/capstone.h>

#include "harness/platform/code.hpp"

namespace linpoint::detail::platform {

Decoder::Decoder() {
  if (cs_open(LINPOINT_CAPSTONE_TARGET, &handle_) != CS_ERR_OK) return;
  cs_option(handle_, CS_OPT_DETAIL, CS_OPT_ON);
  buffer_ = cs_malloc(handle_);
}

Decoder::~Decoder() {
  if (buffer_ != nullptr) cs_free(buffer_, 1);
  cs_close(&handle_);
}

const cs_insn* Decoder::disassemble(std::uintptr_t address) const {
  std::array<std::uint8_t, kLongestInstruction> bytes{};
  read_original_code(address, bytes);
  const std::uint8_t* code = bytes.data();
  std::size_t size = bytes.size();
  std::uint64_t place = address;
  return buffer_ != nullptr && cs_disasm_iter(handle_, &code, &size, &place, buffer_) ? buffer_
                                                                                      : nullptr;
}

}  // namespace linpoint::detail::platform
