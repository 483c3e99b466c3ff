// Lets std::visit take one lambda for each alternative.
#pragma once

namespace syrinx {

template <class... Cases>
// NOLINTNEXTLINE(misc-multiple-inheritance): that is how the overloads are gathered
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

}  // namespace syrinx
