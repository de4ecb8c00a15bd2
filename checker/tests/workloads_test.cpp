// Jepsen's counters, sets and queues: against the oracle, and at the sizes of real runs.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <deque>
#include <set>

#include "checker/base/text.hpp"
#include "checker/report/text.hpp"
#include "checker/tests/checked.hpp"
#include "checker/tests/oracle.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::HasSubstr;

struct ClientPlan {
  std::string model;
  int calls;
  int processes;
  int timeout_percent;
  int least = 1;  // A counter's amounts, or a set's keys. A set with no `most` has fresh keys.
  int most = 0;
  int read_percent = 40;
  int remove_percent = 0;
  int wrong_read = -1;  // The first read from this call on returns a wrong value.
};

/// Simulates clients of a correct service, and writes their events as history.txt does.
class Clients {
 public:
  Clients(const ClientPlan& run, Random& random) : run_(run), random_(random) {}

  std::string history() {
    std::vector<Client> clients;
    clients.reserve(static_cast<std::size_t>(run_.processes));
    for (int i = 0; i < run_.processes; ++i) clients.push_back({i});
    for (int open = 0; begun_ < run_.calls || open > 0;) {
      Client& client = clients[random_.below(clients.size())];
      if (client.f.empty() && begun_ < run_.calls) {
        invoke(client);
        ++open;
      } else if (!client.f.empty() && advance(client)) {
        --open;
      }
    }
    const std::string f = run_.model == "queue" ? "drain" : "read";
    Client last{clients[0].process, f, "nil"};
    event(last, "invoke");
    take_effect(last);
    event(last, "ok");
    return text_;
  }

 private:
  struct Client {
    int process;
    std::string f = {};
    std::string value = {};
    bool applied = false;
  };

  void event(const Client& client, const char* type) {
    text_ += fmt::format("{}\t:{}\t:{}\t{}\n", client.process, type, client.f, client.value);
  }

  void invoke(Client& client) {
    const bool queue = run_.model == "queue";
    const bool reads = random_.percent(run_.read_percent);
    const char* change = random_.percent(run_.remove_percent) ? "remove" : "add";
    client.f = queue ? (reads ? "dequeue" : "enqueue") : reads ? "read" : change;
    client.value =
        reads ? "nil"
              : std::to_string(run_.most == 0 ? begun_ : random_.between(run_.least, run_.most));
    client.applied = false;
    ++begun_;
    event(client, "invoke");
  }

  /// Returns whether the call has ended.
  bool advance(Client& client) {
    const bool times_out = random_.below(200) < run_.timeout_percent;
    if (!times_out && !client.applied) {
      take_effect(client);
      return false;
    }
    event(client, times_out ? "info" : "ok");
    if (times_out) client.process += run_.processes;
    client.f.clear();
    return true;
  }

  void take_effect(Client& client) {
    client.applied = true;
    if (client.f == "read" || client.f == "drain") {
      client.value = everything();
    } else if (client.f == "dequeue") {
      client.value = line_.empty() ? "nil" : std::to_string(line_.front());
      if (!line_.empty()) line_.pop_front();
    } else {
      const int number = std::stoi(client.value);
      count_ += number;
      line_.push_back(number);
      client.f == "remove" ? void(keys_.erase(number)) : void(keys_.insert(number));
    }
  }

  std::string everything() {
    const bool wrong = run_.wrong_read >= 0 && begun_ >= run_.wrong_read && !spoilt_;
    spoilt_ |= wrong;
    const int error = run_.calls > 100 ? -run_.calls : random_.between(-3, 3);
    if (run_.model == "counter") return std::to_string(count_ + (wrong ? error : 0));
    std::vector<int> items(keys_.begin(), keys_.end());
    if (run_.model == "queue") items.assign(line_.begin(), line_.end());
    if (wrong && error > 1) items.push_back(random_.below(run_.calls));
    if (wrong && error <= 1 && !items.empty())
      items.erase(items.begin() + random_.below(std::ssize(items)));
    std::string text = "[";
    for (const int item : items) text += std::to_string(item) + " ";
    return text + "]";
  }

  ClientPlan run_;
  Random& random_;
  std::string text_;
  int begun_ = 0;
  bool spoilt_ = false;
  int count_ = 0;
  std::set<int> keys_;
  std::deque<int> line_;
};

HistoryData recorded(const ClientPlan& run, Random& random) {
  return parsed(Clients(run, random).history(), {.model = run.model});
}

/// A witness is a true reason if no history that has it, and is otherwise like this one, is legal.
/// That is tried on the histories in which some of the other completed calls are left out.
void expect_true_reason(const Report& report, Random& random) {
  const BoundHistory bound = bind(*report.history, *report.model);
  Oracle oracle(*report.model, bound);
  for (const int percent : {0, 50, 80}) {
    Indices ids = bound.chronological;
    std::erase_if(ids, [&](Index id) {
      return std::ranges::count(report.witness.ids, id) == 0 && !random.percent(percent);
    });
    ASSERT_FALSE(oracle.linearizable(ids, report.witness.cut))
        << history_text(*report.history) << text_report(report);
  }
}

TEST(Workloads, CountersAndSetsAgreeWithTheOracle) {
  Random random(1);
  const int total = cases(20'000);
  int violations = 0;
  for (int i = 0; i < total && !HasFailure(); ++i) {
    ClientPlan run{i % 2 == 0 ? "counter" : "set", random.between(2, 7), random.between(1, 4),
                   random.percent(50) ? 0 : 40};
    run.least = random.percent(50) ? 1 : -3;
    run.most = run.model == "set" && random.percent(50) ? 0 : random.between(1, 4);
    run.remove_percent = run.model == "set" && random.percent(30) ? 40 : 0;
    run.wrong_read = random.percent(80) ? random.below(run.calls) : -1;
    HistoryData history = recorded(run, random);
    const int tick = random.percent(80) ? 1 : 3;  // A coarse clock makes ties.
    for (Op& op : history.ops) {
      op.invoke /= tick;
      if (!op.pending) op.response /= tick;
    }
    const Report report = checked(history);
    const BoundHistory bound = bind(history, *report.model);
    ASSERT_EQ(report.verdict, Oracle(*report.model, bound).linearizable(bound.chronological)
                                  ? Verdict::linearizable
                                  : Verdict::violation)
        << history_text(history);
    if (report.verdict != Verdict::violation) continue;
    ++violations;
    expect_true_reason(report, random);
  }
  EXPECT_GT(violations, total / 5);
}

TEST(Workloads, RunsOfRealSizeAreDecidedAndAWrongReadHasASmallWitness) {
  Random random(2);
  for (ClientPlan run :
       {ClientPlan{"counter", 20'000, 10, 2, 1, 1}, ClientPlan{"counter", 20'000, 10, 2, 1, 5},
        ClientPlan{"counter", 20'000, 10, 2, -5, 5}, ClientPlan{"counter", 20'000, 20, 5, 0, 4},
        ClientPlan{"set", 30'000, 20, 5, 0, 0, 0}, ClientPlan{"set", 3000, 10, 5, 0, 0, 30},
        ClientPlan{"queue", 20'000, 10, 2}}) {
    SCOPED_TRACE(fmt::format("{} from {} to {}", run.model, run.least, run.most));
    ASSERT_EQ(checked(recorded(run, random)).verdict, Verdict::linearizable);
    run.wrong_read = run.calls / 2;
    run.timeout_percent = run.model == "counter" && run.least >= 0 ? run.timeout_percent : 0;
    const Report report = checked(recorded(run, random));
    ASSERT_EQ(report.verdict, Verdict::violation);
    EXPECT_LE(report.witness.ids.size(), run.least < 0 ? 10U : 4U) << text_report(report);
  }
}

/// From calls that follow one another, each as "f given returned".
std::string text_on(const std::vector<std::array<std::string, 3>>& calls,
                    const ReadOptions& options = {}) {
  std::string text;
  for (const auto& [f, given, returned] : calls)
    text += fmt::format("0 :invoke :{0} {1}\n0 :ok :{0} {2}\n", f, given, returned);
  if (std::string error = error_of(text, options); !error.empty()) return error;
  std::string report = text_report(checked(parsed(text, options)));
  for (std::size_t at = 0; (at = report.find("\n    ")) != std::string::npos;)
    report.replace(at, 5, " ");
  return report;
}

TEST(Workloads, AreToldByTheirValuesAndExplainedInWords) {
  EXPECT_THAT(text_on({{"add", "4", "4"}, {"add", "-1", "-1"}, {"read", "nil", "3"}}),
              HasSubstr("counter model"));
  EXPECT_THAT(text_on({{"add", "4", "4"}, {"add", "2", "2"}, {"read", "nil", "5"}}),
              HasSubstr("2 changes of +6 in all had returned"));
  EXPECT_THAT(text_on({{"inc", "7", "7"}, {"dec", "nil", "nil"}, {"read", "nil", "6"}}),
              HasSubstr("PASS"));
  EXPECT_THAT(text_on({{"add", "4", "4"}, {"add", "4", "4"}, {"read", "nil", "#{4}"}}),
              HasSubstr("PASS"));
  EXPECT_THAT(text_on({{"add", "4", "4"}, {"read", "nil", "#{}"}}),
              HasSubstr("4 was added, but a later read lacks it"));
  EXPECT_THAT(text_on({{"add", "4", "4"}, {"read", "nil", "[4 9]"}}),
              HasSubstr("listed 9 before anything added it"));
  EXPECT_THAT(text_on({{"add", "4", "4"}, {"remove", "4", "4"}, {"read", "nil", "[4]"}}),
              HasSubstr("lists 4, which was not in the set"));
  EXPECT_THAT(text_on({{"enqueue", "4", "4"}, {"enqueue", "5", "5"}, {"drain", "nil", "[4]"}}),
              HasSubstr("FAIL"));
  for (const auto& [seen, verdict] : {std::pair("[2 #{6}]", "PASS"), {"[2 #{5 6}]", "FAIL"}}) {
    EXPECT_THAT(
        text_on({{"add", "[1 5]", "[1 5]"}, {"add", "[2 6]", "[2 6]"}, {"read", "[2 nil]", seen}},
                {.independent = true}),
        HasSubstr(verdict));
  }
}

TEST(Workloads, KeysAndTransactionsAreNeverTakenForOneRegister) {
  const std::vector<std::array<std::string, 3>> flat = {{"write", "[7 1]", "[7 1]"},
                                                        {"cas", "[7 1 2]", "[7 1 2]"}};
  EXPECT_THAT(text_on(flat, {.independent = true}), HasSubstr("PASS"));
  EXPECT_THAT(text_on(flat), HasSubstr("give --independent"));
  EXPECT_THAT(text_on({{"cas", "[7 [1 2]]", "[7 [1 2]]"}}), HasSubstr("give --independent"));
  EXPECT_THAT(text_on({{"write", "[7 1]", "[7 1]"}}), HasSubstr("give --independent"));
  EXPECT_THAT(
      text_on({{"write", "[7 1]", "[7 1]"}, {"read", "nil", "[7 1]"}}, {.independent = true}),
      HasSubstr("PASS"));
  const std::vector<std::array<std::string, 3>> steps = {{"write", "[[:w :x 1]]", "[[:w :x 1]]"},
                                                         {"write", "[[:w :y 2]]", "[[:w :y 2]]"},
                                                         {"read", "[[:r :x nil]]", "[[:r :x 1]]"}};
  EXPECT_THAT(text_on(steps), HasSubstr("PASS"));
  EXPECT_THAT(text_on(steps, {.model = "register"}), HasSubstr("--model multi-register"));
  EXPECT_THAT(text_on({{"txn", "[[:append 1 2]]", "[[:append 1 2]]"}}), HasSubstr("list-append"));
}

TEST(Workloads, NoValueIsIgnoredInSilence) {
  for (const char* denied : {"false", "0"})
    EXPECT_THAT(text_on({{"acquire", "nil", "1"}, {"acquire", "nil", denied}}), HasSubstr("PASS"));
  EXPECT_THAT(text_on({{"acquire", ":a", ":a"}}), HasSubstr("\"a\", was not checked"));
  EXPECT_THAT(text_on({{"acquire", "nil", "16"}}), HasSubstr("not checked, such as 16"));
  EXPECT_THAT(text_on({{"write", "1", "1"}, {"read", ":x", "1"}}), HasSubstr("was not checked"));
  EXPECT_THAT(text_on({{"write", "1", "false"}}), HasSubstr("write cannot fail"));
  EXPECT_THAT(text_on({{"write", "1", "true"}, {"read", "nil", "1"}}), HasSubstr("PASS"));
  EXPECT_THAT(text_on({{"write", "1", ":busy"}}), HasSubstr("not checked, such as \"busy\""));
  EXPECT_THAT(text_on({{"write", "1", "2"}}), HasSubstr("taken for its argument"));
  EXPECT_THAT(text_on({{"inc", "nil", "9"}, {"read", "nil", "1"}}), HasSubstr("such as 9"));
  EXPECT_THAT(text_on({{"enqueue", "1", "false"}}), HasSubstr("cannot refuse"));
}

TEST(Workloads, ADisagreementWithOtherCheckersIsExplained) {
  EXPECT_THAT(text_on({{"write", "1", "1"}, {"read", "nil", "nil"}}),
              HasSubstr("--nil-matches-any"));
  EXPECT_THAT(text_on({{"put", "[1 \"a\"]", "[1 \"a\"]"}, {"get", "[2 nil]", "[2 \"\"]"}},
                      {.independent = true}),
              HasSubstr("--param initial="));
}

}  // namespace
}  // namespace linpoint::detail::testing
