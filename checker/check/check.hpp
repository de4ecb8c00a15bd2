// A whole check: the verdict, and the evidence for it.
#pragma once

#include <memory>

#include <linpoint/check.hpp>

#include "checker/models/model.hpp"
#include "checker/report/report.hpp"

namespace linpoint::detail {

/// The model that a history names. Throws `Error`.
std::shared_ptr<const Model> model_of(const HistoryData& history);

/// Throws `Error` if the history is ill-formed or does not fit the model.
Report check_history(std::shared_ptr<const HistoryData> history, std::shared_ptr<const Model> model,
                     const CheckOptions& options);

/// Like `check_history`, for the public interface: an error is returned as a result, not thrown.
Result check_borrowed(const HistoryData& history,
                      const std::function<std::shared_ptr<const Model>()>& model,
                      const CheckOptions& options);

}  // namespace linpoint::detail
