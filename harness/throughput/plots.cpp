#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "checker/base/text.hpp"
#include "checker/report/document.hpp"
#include "harness/throughput/tables.hpp"

namespace linpoint::detail {
namespace {

constexpr double kLeft = 50;
constexpr double kRight = 390;
constexpr double kTop = 24;
constexpr double kBottom = 250;
// Okabe and Ito's colours, which stay distinct under colour blindness.
constexpr const char* kColours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                    "#e69f00", "#56b4e9", "#777777"};

struct Series {
  const Measured* of;
  std::vector<Rate> rates;
};

class Plot {
 public:
  explicit Plot(const std::vector<Series>& series) : series_(series) {
    double most = 1;
    for (const Series& one : series) {
      for (const Rate& rate : one.rates) {
        threads_.insert(rate.load.threads);
        most = std::max(most, rate.high);
      }
    }
    tick_ = std::pow(10, std::floor(std::log10(most / 2)));
    for (const double factor : {2.0, 2.5}) tick_ *= most / tick_ > 6 ? factor : 1;
    top_ = std::ceil(most / tick_) * tick_;
  }

  std::string svg() const {
    std::string out = fmt::format(R"(<svg role="img" width="640" viewBox="0 0 640 {}">)",
                                  std::max<std::size_t>(292, 30 + 20 * series_.size())) +
                      axes();
    for (std::size_t i = 0; i < series_.size(); ++i) out += line(i);
    return out + "</svg>";
  }

 private:
  double x(int threads) const {
    const auto before =
        static_cast<double>(std::distance(threads_.begin(), threads_.lower_bound(threads)));
    return kLeft + (kRight - kLeft) * (before + 0.5) / static_cast<double>(threads_.size());
  }
  double y(double rate) const { return kBottom - (kBottom - kTop) * rate / top_; }

  static std::string text(double left, double top, const char* anchor, const std::string& words) {
    return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", left, top,
                       anchor, markup_escaped(words));
  }

  std::string axes() const {
    std::string out;
    if (const auto crowded = threads_.upper_bound(static_cast<int>(core_count()));
        crowded != threads_.end()) {
      const double left = x(*crowded) - (kRight - kLeft) / 2 / static_cast<double>(threads_.size());
      out += fmt::format(R"(<rect class="crowded" x="{:.1f}" y="{}" width="{:.1f}" height="{}"/>)",
                         left, kTop, kRight - left, kBottom - kTop);
      out += text(kRight, 14, "end", "shaded: more threads than cores");
    }
    for (int i = 0; i * tick_ <= top_ * 1.001; ++i) {
      out += fmt::format(R"(<path class="grid" d="M{} {:.1f}H{}"/>)", kLeft, y(i * tick_), kRight);
      out += text(kLeft - 6, y(i * tick_) + 4, "end", fmt::format("{:g}", i * tick_ / 1e6));
    }
    for (const int threads : threads_)
      out += text(x(threads), kBottom + 16, "middle", std::to_string(threads));
    return out + text((kLeft + kRight) / 2, kBottom + 34, "middle", "threads") +
           text(4, 14, "start", "million operations/s");
  }

  std::string line(std::size_t i) const {
    const Series& one = series_[i];
    const bool baseline = one.of->subject == one.of->baseline;
    const double legend = kTop + 8 + 20 * static_cast<double>(i);
    std::string points;
    std::string marks;
    for (const Rate& rate : one.rates) {
      const double left = x(rate.load.threads);
      points += fmt::format("{:.1f},{:.1f} ", left, y(rate.median));
      marks += fmt::format(
          R"(<path stroke-width="1" d="M{0:.1f} {1:.1f}V{2:.1f}"/><circle cx="{0:.1f}" cy="{3:.1f}" r="2.5"><title>{4:.2f}</title></circle>)",
          left, y(rate.low), y(rate.high), y(rate.median), rate.median / 1e6);
    }
    return fmt::format(
               R"(<g stroke="{0}" fill="{0}" stroke-width="2"><g stroke-dasharray="{1}"><polyline fill="none" points="{2}"/><path d="M404 {3}h22"/></g>{4}</g>)",
               kColours[i % std::size(kColours)], baseline ? "5 3" : "none", points, legend,
               marks) +
           text(432, legend + 4, "start",
                shortened(one.of->subject, 28) + (baseline ? " (baseline)" : ""));
  }

  const std::vector<Series>& series_;
  std::set<int> threads_;
  double tick_;
  double top_;
};

}  // namespace

std::string rates_page(const std::vector<Measured>& all, const Timing& timing) {
  std::map<std::pair<std::string, std::optional<int>>, std::vector<Series>> plots;
  std::string table;
  for (const Measured& measured : all) {
    table += rates_text(measured);
    for (const Rate& rate : measured.rates) {
      std::vector<Series>& series = plots[{measured.model, rate.load.lookup_percent}];
      if (series.empty() || series.back().of != &measured) series.push_back({&measured, {}});
      series.back().rates.push_back(rate);
    }
  }
  std::string body = fmt::format(
      "<script>if (matchMedia('(prefers-color-scheme: dark)').matches) "
      "document.documentElement.dataset.theme = 'dark';</script>"
      "<h1>Throughput</h1><p>On {}. Each point is the median of {} of {:g} s after a warm-up, and "
      "its whisker runs from the slowest to the fastest. Higher is better.</p><div "
      "class=\"plots\">",
      counted(core_count(), "core"), counted(static_cast<std::uint64_t>(timing.repeats), "run"),
      timing.seconds);
  for (const auto& [key, series] : plots) {
    body += fmt::format("<section><h2>{}{}</h2>{}</section>", markup_escaped(key.first),
                        key.second ? fmt::format(", {}% contains", *key.second) : "",
                        Plot(series).svg());
  }
  return html_page("linpoint throughput", body + "</div><pre>" + markup_escaped(table) + "</pre>");
}

}  // namespace linpoint::detail
