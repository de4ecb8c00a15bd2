#include <fcntl.h>
#include <unistd.h>
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <csignal>
#include <filesystem>

#include <linpoint/cli.hpp>
#include <linpoint/error.hpp>

#include "checker/base/text.hpp"
#include "checker/engine/budget.hpp"
#include "cli/command.hpp"
#include "cli/log.hpp"

namespace linpoint {
namespace detail {

std::unique_ptr<Command> list_command();
std::unique_ptr<Command> stress_command();
std::unique_ptr<Command> explore_command();
std::unique_ptr<Command> run_command();
std::unique_ptr<Command> check_command();
std::unique_ptr<Command> replay_command();
std::unique_ptr<Command> debug_command();
std::unique_ptr<Command> convert_command();
std::unique_ptr<Command> bench_command();
std::unique_ptr<Command> orders_command();

}  // namespace detail

namespace {

using namespace detail;

void declare(CLI::App& app, Command& command, const Option& option) {
  const auto take = [&command, &option](const std::string& text) {
    // A run says which seed it had.
    if (option.name.starts_with("--") && option.shapes_result && option.name != "--seed") {
      command.given +=
          " " + option.name + (option.placeholder.empty() ? "" : " " + shell_quoted(text));
    }
    try {
      option.take(text);
    } catch (const Error& error) {
      throw Error(option.name + ": " + error.what());
    }
  };
  const bool positional = !option.name.starts_with('-');
  if (option.placeholder.empty() && !positional) {
    app.add_flag_callback(
        option.name, [take] { take(""); }, option.help);
    return;
  }
  const auto take_all = [take](const CLI::results_t& texts) {
    std::ranges::for_each(texts, take);
    return true;
  };
  CLI::Option* added = app.add_option(option.name, take_all, option.help);
  added->type_name(option.placeholder)->required(option.required);
  added->multi_option_policy(option.repeatable ? CLI::MultiOptionPolicy::TakeAll
                                               : CLI::MultiOptionPolicy::TakeLast);
  if (positional && option.repeatable) added->expected(1, -1)->allow_extra_args();
}

std::string example_text(const std::string& program, const std::vector<std::string>& examples) {
  std::string text = "Examples:";
  for (const std::string& example : examples)
    text.append("\n  ").append(program).append(" ").append(example);
  return text;
}

/// A suggestion for the first word that is neither a command nor an option of the command.
std::string hint(const std::vector<std::unique_ptr<Command>>& commands,
                 std::span<const char* const> words) {
  if (words.empty()) return {};
  std::vector<std::string> known;
  const auto command = std::ranges::find(commands, words[0], &Command::name);
  if (command == commands.end()) {
    for (const auto& other : commands) known.push_back(other->name);
    return "; there is no command '" + std::string(words[0]) + "'" + suggestion(words[0], known);
  }
  if ((*command)->takes_program && (*command)->program.empty() && !(*command)->options[0].required)
    return "; the program goes after --, as in: " + (*command)->examples[0];
  for (const Option& option : (*command)->options) known.push_back(option.name);
  for (const std::string_view word : words) {
    const std::string_view name = word.substr(0, word.find('='));
    if (name.starts_with("--") && std::ranges::count(known, name) == 0)
      return suggestion(name, known);
  }
  return {};
}

/// Gives a command that takes a program the words after "--", and returns how many words are left.
int take_program(const std::vector<std::unique_ptr<Command>>& commands,
                 std::span<const char* const> words) {
  const auto command =
      std::ranges::find(commands, words.size() > 1 ? words[1] : "", &Command::name);
  const auto dashes = std::ranges::find(words, std::string_view("--"));
  // In "replay -- FILE", the dashes only end the options.
  if (command == commands.end() || !(*command)->takes_program || dashes == words.end() ||
      (dashes == words.begin() + 2 && (*command)->options[0].required))
    return static_cast<int>(words.size());
  (*command)->program.assign(dashes + 1, words.end());
  return static_cast<int>(dashes - words.begin());
}

/// The first signal asks for the summary so far; a second one ends the program.
void catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = [](int) { interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND);
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
}

/// Otherwise a file that we open could take the place of one that is closed, and be printed into.
void fill_closed_outputs() {
  for (const int number : {STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(number, F_GETFD) >= 0) continue;
    const int nothing = open("/dev/null", O_WRONLY);
    if (nothing == number) continue;
    dup2(nothing, number);
    ::close(nothing);
  }
}

}  // namespace

std::string detail::Command::rerun(const std::string& input) const {
  return shell_quoted(program_invocation_name) + " " + name + " " + shell_quoted(input) + given;
}

int run_command_line(int argc, const char* const* argv) {
  fill_closed_outputs();
  const std::string program = std::filesystem::path(argv[0]).filename();
  std::vector<std::unique_ptr<Command>> commands;
  for (const auto make :
       {list_command, stress_command, explore_command, run_command, orders_command, check_command,
        replay_command, debug_command, convert_command, bench_command}) {
    commands.push_back(make());
  }

  CLI::App app("Tests concurrent structures for linearizability, and checks saved histories.",
               program);
  app.set_version_flag("--version", "linpoint " LINPOINT_VERSION);
  app.require_subcommand(1);
  std::vector<std::string> first_examples;
  for (const auto& command : commands) {
    CLI::App* sub = app.add_subcommand(command->name, command->summary);
    sub->footer(example_text(program, command->examples));
    for (const Option& option : command->options) declare(*sub, *command, option);
    first_examples.push_back(command->examples.front());
  }
  app.footer(example_text(program, first_examples) +
             "\n\nExit codes: 0 linearizable, 1 violation, 2 bad usage or input, 3 undecided.");

  argc = take_program(commands, std::span(argv, static_cast<std::size_t>(argc)));
  try {
    app.parse(argc, argv);
    catch_interrupts();
    const auto chosen = [&](const auto& command) { return app.got_subcommand(command->name); };
    return (*std::ranges::find_if(commands, chosen))->run();
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return app.exit(error);
    if (argc == 1) std::fputs(app.help().c_str(), stderr);
    const std::string guess =
        hint(commands, std::span(argv, static_cast<std::size_t>(argc)).subspan(1));
    log_error(error.what() + (guess.empty() ? "; see --help" : guess));
  } catch (const std::exception& error) {
    log_error(error.what());
  }
  return kExitBadInput;
}

}  // namespace linpoint
