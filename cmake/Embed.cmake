# Writes OUTPUT, a C++ source that holds the report page's style and script from the folder PAGE.
file(READ ${PAGE}/style.css style)
file(READ ${PAGE}/timeline.js timeline)
file(READ ${PAGE}/report.js report)
file(WRITE ${OUTPUT} "#include \"checker/report/page/embedded.hpp\"
const char linpoint::detail::kPageStyle[] = R\"page(\n${style})page\";
const char linpoint::detail::kPageScript[] = R\"page(\n${timeline}\n${report})page\";
")
