#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "cli/output.hpp"
#include "harness/subject/registry.hpp"

namespace linpoint::detail {
namespace {

class List final : public Command {
 public:
  List() {
    name = "list";
    summary = "Show the subjects: model, progress guarantee and, for a buggy one, its fault";
    examples = {"list", "list 'buggy/*' --json"};
    options = {{"SUBJECT", "", "Names or globs; all by default",
                [this](auto& text) { patterns_.push_back(text); }, false, true},
               {"--json", "", "Print one JSON object a line", [this](auto&) { json_ = true; }}};
  }

  int run() override {
    std::vector<const Definition*> subjects;
    if (patterns_.empty()) subjects = sorted_subjects();
    for (const std::string& pattern : patterns_) {
      std::ranges::copy(find_subjects(pattern), std::back_inserter(subjects));
    }
    std::size_t name_width = 0;
    std::size_t model_width = 0;
    for (const Definition* subject : subjects) {
      name_width = std::max(name_width, subject->name.size());
      model_width = std::max(model_width, subject->shown_model().size());
    }
    for (const Definition* s : subjects) {
      const bool buggy = !s->fault.empty();
      if (json_) {
        print(fmt::format("{{\"subject\":{},\"model\":{},\"buggy\":{},\"progress\":{}{}}}\n",
                          json_quoted(s->name), json_quoted(s->shown_model()), buggy,
                          json_quoted(s->progress_text()),
                          buggy ? ",\"fault\":" + json_quoted(s->fault) : ""));
      } else {
        print(printable(fmt::format("{:{}}  {:{}}  {:{}}{}", s->name, name_width, s->shown_model(),
                                    model_width, s->progress_text(), buggy ? 9 : 1,
                                    buggy ? "  " + s->fault : "")) +
              "\n");
      }
    }
    return kExitPass;
  }

 private:
  std::vector<std::string> patterns_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> list_command() { return std::make_unique<List>(); }

}  // namespace linpoint::detail
