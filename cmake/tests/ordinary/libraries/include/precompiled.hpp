#pragma once

#define FROM_PRECOMPILED_HEADER
