// Report formats that gather every input into one file. To add one, list it in document.cpp.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "checker/report/report.hpp"

namespace linpoint::detail {

class Document {
 public:
  virtual ~Document() = default;
  virtual void add(const Report& report) = 0;
  virtual std::string text() const = 0;
};

struct DocumentType {
  std::string name;
  std::string help;
  std::unique_ptr<Document> (*make)();
};

const std::vector<DocumentType>& document_types();

/// Text for HTML or XML, in an element or an attribute. Control characters and invalid UTF-8 are
/// spelt out.
std::string markup_escaped(std::string_view text);

/// A self-contained page with the reports' style. It can load nothing from anywhere.
std::string html_page(std::string_view title, std::string_view body);

/// Writes a document atomically. Throws `Error` rather than replace what looks like a history,
/// which is likely to be an input given in the wrong place.
void write_document(const std::string& path, std::string_view text);

}  // namespace linpoint::detail
