// What most tests include.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "protocol/bad_input.hpp"
#include "tests/support/measure.hpp"

namespace syrinx::test {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

/// The text of the BadInput that the action throws.
template <class Action>
std::string complaint(const Action& action) {
  try {
    action();
  } catch (const BadInput& error) {
    return error.what();
  }
  return "(nothing was thrown)";
}

}  // namespace syrinx::test
