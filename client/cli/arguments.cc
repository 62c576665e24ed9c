#include "client/cli/arguments.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "absl/strings/str_cat.h"
#include "drape/version.h"

namespace drape::cli {
namespace {

// Shows a flag as "--name VALUE", which is also what the shell completion reads.
class PlainFormatter : public CLI::Formatter {
 public:
  std::string make_option_opts(const CLI::Option* option) const override {
    const std::string value = option->get_type_name();
    return value.empty() ? "" : " " + value;
  }
  std::string make_option_desc(const CLI::Option* option) const override {
    const std::string& variable = option->get_envname();
    return option->get_description() + (variable.empty() ? "" : " [$" + variable + "]");
  }
};

void Register(const Flags& flags, CLI::App& app) {
  for (const Flag& flag : flags.all()) {
    const auto set = [&flag](const CLI::results_t& values) {
      for (const std::string& value : values) {
        const absl::Status status = flag.set(value);
        if (!status.ok()) throw CLI::ValidationError(flag.name, std::string(status.message()));
      }
      return true;
    };
    CLI::Option* option = app.add_option(flag.name, set, flag.help)->type_name(flag.value);
    if (flag.value.empty() && flag.name.starts_with('-')) {
      option->expected(0)->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
    }
    if (flag.repeats) option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    if (!flag.variable.empty()) option->envname(flag.variable);
    option->required(flag.required);
  }
}

}  // namespace

absl::StatusOr<Request> ParseArguments(int argc, const char* const* argv, const Flags& common,
                                       std::span<const Subcommand> subcommands) {
  CLI::App app("Fits smooth fields to scattered samples on a drape server, and queries them.",
               "drape");
  app.formatter(std::make_shared<PlainFormatter>());
  app.get_formatter()->column_width(28);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.set_help_flag("-h,--help", "Show this help");
  app.set_version_flag("--version", absl::StrCat("drape ", kVersion), "Show the release");
  app.fallthrough()->require_subcommand(0, 1);
  Register(common, app);
  for (const Subcommand& subcommand : subcommands) {
    Register(subcommand.flags,
             *app.add_subcommand(subcommand.name, subcommand.summary)->group("Commands"));
  }
  app.footer("`drape COMMAND --help` lists a command's own options.");

  const auto chosen = [&]() -> const Subcommand* {
    for (const Subcommand& subcommand : subcommands) {
      if (app.got_subcommand(subcommand.name)) return &subcommand;
    }
    return nullptr;
  };
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    return Request{.text = app.help()};
  } catch (const CLI::CallForVersion& version) {
    return Request{.text = absl::StrCat(version.what(), "\n")};
  } catch (const CLI::ParseError& error) {
    return UsageError(absl::StrCat(error.what(), "; see `drape ",
                                   chosen() ? chosen()->name + " " : "", "--help`"));
  }
  if (chosen() == nullptr) return UsageError("a command is needed; see `drape --help`");
  return Request{.subcommand = chosen()};
}

}  // namespace drape::cli
