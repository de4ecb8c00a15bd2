// What a failure says of the state of a user's model.
#include <gmock/gmock.h>

#include <array>
#include <map>
#include <queue>
#include <set>
#include <stack>
#include <tuple>

#include <linpoint/model.hpp>

#include "checker/tests/expected.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::HasSubstr;

struct Opaque {
  int pushes = 0;
};
struct Printed {
  friend std::ostream& operator<<(std::ostream& out, Printed /*unused*/) { return out << "<p>"; }
};
enum class Colour : std::uint8_t { red, green };

TEST(DefaultDescribe, ShowsCommonTypes) {
  EXPECT_EQ(
      default_describe(std::tuple(1, true, 'c', 2.5, std::string("s"), Value(), Colour::green)),
      R"((1, true, "c", 2.5, "s", null, 1))");
  EXPECT_EQ(default_describe(std::vector<std::optional<int>>{29, std::nullopt}), "[29, null]");
  EXPECT_EQ(default_describe(std::map<int, std::set<int>>{{1, {2, 3}}, {4, {}}}),
            "{1: {2, 3}, 4: {}}");
  EXPECT_EQ(default_describe(std::pair(std::array<std::uint8_t, 2>{1, 2}, Printed())),
            "([1, 2], <p>)");
  EXPECT_EQ(default_describe(std::vector<bool>{true}), "[true]");
  EXPECT_EQ(default_describe(std::queue<int>({1, 2})), "[1, 2]");
  EXPECT_EQ(default_describe(std::stack<int>({1, 2})), "[2, 1]");
  EXPECT_THAT(default_describe(std::vector<int>(100'000)), ::testing::EndsWith("0, ...]"));
}

TEST(DefaultDescribe, IsEmptyWhereItCannotShowEverything) {
  EXPECT_EQ(default_describe(Opaque()), "");
  EXPECT_EQ(default_describe(std::vector<Opaque>(2)), "");
  EXPECT_EQ(default_describe(std::pair(1, Opaque())), "");
  EXPECT_EQ(default_describe(std::map<int, Opaque>{{1, {}}}), "");
  EXPECT_EQ(default_describe(std::make_shared<int>(1)), "");
}

struct VectorStack {
  using State = std::vector<int>;
  State initial() const { return {}; }
  std::optional<State> step(State state, const Operation& operation) const {
    if (operation.op == "push") {
      state.push_back(static_cast<int>(operation.args[0].as_int()));
      return state;
    }
    if (!operation.may_return(state.empty() ? Value() : state.back())) return std::nullopt;
    if (!state.empty()) state.pop_back();
    return state;
  }
};

struct TellingStack : VectorStack {
  Value expected(const State& state, const Operation& /*operation*/) const {
    return state.empty() ? Value() : state.back();
  }
};

struct ShyStack : TellingStack {
  std::string describe(const State& /*state*/) const { return ""; }
};

struct ThrowingStack : VectorStack {
  Value expected(const State& state, const Operation& /*operation*/) const { return state.at(7); }
};

template <class M>
std::string lost_value_under(M model) {
  History history("custom");
  history.add({.thread = 0, .op = "push", .args = {29}, .invoke = 0, .response = 1});
  history.add({.thread = 1, .op = "pop", .result = Value(), .invoke = 2, .response = 3});
  return check(history, model).text;
}

TEST(CustomFailure, ShowsTheStateAndWhatTheCallReturnsInIt) {
  expect_report(lost_value_under(TellingStack()), "checker/tests/expected/custom-state.txt");
  EXPECT_THAT(lost_value_under(VectorStack()), HasSubstr("after #0 the state is [29]."));
  EXPECT_THAT(lost_value_under(ThrowingStack()), HasSubstr("after #0 the state is [29]."));
  EXPECT_THAT(lost_value_under(ShyStack()), HasSubstr("after #0, pop() returns 29."));
}

}  // namespace
}  // namespace linpoint::detail::testing
