// Subjects of the shipped models, and the functions that run them. Include
// <linpoint/specification.hpp> and <linpoint/recorder.hpp> separately: they are left out so that
// this header compiles quickly.
#pragma once

#include <linpoint/program.hpp>
#include <linpoint/run.hpp>
#include <linpoint/subject.hpp>
