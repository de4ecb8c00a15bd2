// An audit of memory orders that has passed, for a terminal, as JSON, and as a page.
#pragma once

#include "harness/orders/audit.hpp"

namespace linpoint::detail {

std::string orders_text(const Audit& audit);
/// One line.
std::string orders_json(const Audit& audit);
/// Subjects that fail by themselves are listed as such.
std::string orders_page(const std::vector<Audit>& audits);

}  // namespace linpoint::detail
