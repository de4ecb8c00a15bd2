#include "checker/report/document.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "checker/base/files.hpp"
#include "checker/base/text.hpp"
#include "checker/formats/format.hpp"
#include "checker/report/page/embedded.hpp"

namespace linpoint::detail {

std::unique_ptr<Document> make_junit();
std::unique_ptr<Document> make_html();
std::unique_ptr<Document> make_sarif();

namespace {

bool holds_history(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  try {
    Input input(path);
    input.decode();
    return recognized_format(input) != nullptr;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

const std::vector<DocumentType>& document_types() {
  static const std::vector<DocumentType> types = {
      {"junit", "Also write JUnit XML, with a case for each input", make_junit},
      {"html", "Also write a page that shows each history", make_html},
      {"sarif", "Also write SARIF 2.1.0, with a result for each failure", make_sarif},
  };
  return types;
}

std::string markup_escaped(std::string_view text) {
  constexpr std::string_view kSpecial = "&<>\"'";
  constexpr const char* kEntities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
  std::string out;
  for (const char c : printable(text, true)) {
    const std::size_t special = kSpecial.find(c);
    special == std::string_view::npos ? out += c : out += kEntities[special];
  }
  return out;
}

std::string html_page(std::string_view title, std::string_view body) {
  return fmt::format(R"(<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{}</title>
<style>{}</style>
</head>
<body>
{}
</body>
</html>
)",
                     markup_escaped(title), kPageStyle, body);
}

void write_document(const std::string& path, std::string_view text) {
  if (holds_history(path)) {
    throw Error(path + ": this looks like a history, so no report was written over it");
  }
  write_file(path, text);
}

}  // namespace linpoint::detail
