#include "checker/check/check.hpp"
#include "cli/files.hpp"
#include "cli/output.hpp"

namespace linpoint::detail {
namespace {

class Convert final : public Command {
 public:
  Convert() {
    name = "convert";
    summary = "Rewrite a history in format version 1";
    examples = {"convert history.edn --model register --output history.json",
                "convert - < jepsen.log"};
    options = {{"FILE", "", "A history in any format, or - for standard input",
                [this](auto& text) { path_ = text; }, true},
               {"-o,--output", "FILE", "Where to write it (default: standard output)",
                [this](auto& text) { output_ = text; }}};
    declare_read_options(options, read_);
  }

  int run() override {
    HistoryData history = read_one_of({path_}, path_, read_);
    const auto model = model_of(history);
    bind(history, *model);
    history.model = model->name();
    const std::vector<Signature> signatures = model->signatures();
    for (std::string& method : history.methods) {
      const Signature* signature = find_signature(signatures, method);
      // An unchecked operation is known by its spelling, so none may gain or lose that.
      if (signature != nullptr && !is_unchecked(history.params, method) &&
          !is_unchecked(history.params, signature->name))
        method = signature->name;
    }
    const Content content = [&](const Sink& sink) { write_history(history, sink); };
    if (output_.empty() || output_ == "-") {
      content([](std::string_view piece) { std::fwrite(piece.data(), 1, piece.size(), stdout); });
      print("");
    } else {
      write_file(output_, content);
    }
    return kExitPass;
  }

 private:
  std::string path_;
  std::string output_;
  ReadOptions read_;
};

}  // namespace

std::unique_ptr<Command> convert_command() { return std::make_unique<Convert>(); }

}  // namespace linpoint::detail
