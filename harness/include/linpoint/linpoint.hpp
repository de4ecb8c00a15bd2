// Subjects of the shipped models, and the functions that run them.
// <linpoint/specification.hpp> and <linpoint/recorder.hpp> are apart, to keep this quick to
// compile.
#pragma once

#include <linpoint/program.hpp>
#include <linpoint/run.hpp>
#include <linpoint/subject.hpp>
