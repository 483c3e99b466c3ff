// The numbers and the samples in a message's arguments.
#include <bit>
#include <cstring>

#include "protocol/bad_input.hpp"
#include "protocol/osc.hpp"

namespace syrinx {

static_assert(std::endian::native == std::endian::little, "blobs are copied as they lie in memory");

std::optional<double> number_in(const Argument& argument) {
  return std::visit(
      []<class T>(const T& value) -> std::optional<double> {
        if constexpr (std::is_arithmetic_v<T>) return static_cast<double>(value);
        return std::nullopt;
      },
      argument);
}

void append_samples(Message& message, std::span<const float> samples, SampleForm form) {
  if (form == SampleForm::list) {
    message.arguments.insert(message.arguments.end(), samples.begin(), samples.end());
    return;
  }
  const auto* bytes = reinterpret_cast<const char*>(samples.data());
  message.arguments.emplace_back(Blob(bytes, bytes + samples.size_bytes()));
}

Samples samples_in(std::span<const Argument> arguments) {
  if (const Blob* blob = arguments.size() == 1 ? std::get_if<Blob>(arguments.data()) : nullptr) {
    if (blob->size() % sizeof(float) != 0) {
      throw BadInput("expected a blob of little-endian float32, got {} bytes", blob->size());
    }
    std::vector<float> values(blob->size() / sizeof(float));
    if (!values.empty()) std::memcpy(values.data(), blob->data(), blob->size());
    return {std::move(values), SampleForm::blob};
  }
  std::vector<float> values;
  values.reserve(arguments.size());
  for (const Argument& argument : arguments) {
    const std::optional<double> value = number_in(argument);
    if (!value) throw BadInput("expected samples as a list of numbers, or as one blob");
    values.push_back(static_cast<float>(*value));
  }
  return {std::move(values), SampleForm::list};
}

}  // namespace syrinx
