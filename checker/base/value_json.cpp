// Apart from values.cpp because nlohmann/json is slow to compile.
#include <nlohmann/json.hpp>

#include <linpoint/value.hpp>

namespace linpoint {

Value Value::from_json(const nlohmann::json& json) {
  return parse(json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
}

nlohmann::json Value::to_json() const { return nlohmann::json::parse(dump()); }

}  // namespace linpoint
