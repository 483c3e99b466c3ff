#include "server/inputs/signal_reader.hpp"

#include "protocol/bad_input.hpp"
#include "protocol/limits.hpp"

namespace syrinx {

Signal read_all(SignalReader& reader, const std::string& name) {
  Signal all = reader.read();
  const double most_s = max_sound_samples / all.rate / static_cast<double>(all.layout.size());
  for (Signal block = reader.read(); block.frames() > 0; block = reader.read()) {
    if (std::max(reader.seconds(), all.seconds()) > most_s)
      throw BadInput(
          "{}: expected at most {:.0f} s, since this command holds its whole input; choose a part "
          "with --from and --to",
          name, most_s);
    all.samples.insert(all.samples.end(), block.samples.begin(), block.samples.end());
  }
  return all;
}

Signal checked(Signal block, const InputHints& hints) {
  if (block.layout.lacks_alpha())
    throw BadInput("layout '{}': expected both alpha and beta in a file", block.layout.text());
  if (!block.samples.empty()) block.check();
  for (std::size_t i = 0; hints.flip_signs && i < block.samples.size(); ++i) {
    using enum Channel;
    const Channel channel = block.layout.channels()[i % block.layout.size()];
    if (channel == alpha || channel == beta || channel == alpha2 || channel == beta2)
      block.samples[i] *= -1;
  }
  return block;
}

/// A rest has a small positive α, and after a low note a positive β too.
void SignCheck::add(const Signal& block) {
  constexpr float deepest_rest = 0.075F;
  const std::vector<float> alphas = block.channel(Channel::alpha);
  const std::vector<float> betas = block.channel(Channel::beta);
  const std::vector<float> gains = block.channel(Channel::gain);
  for (std::size_t i = 0; i < alphas.size(); ++i) {
    if (!gains.empty() && gains[i] == 0) continue;
    flipped_ += alphas[i] > deepest_rest && betas[i] > 0 ? 1 : 0;
    singing_ += alphas[i] < 0 && betas[i] < 0 ? 1 : 0;
    is_blown_ = is_blown_ || (alphas[i] < -deepest_rest && betas[i] < 0);
  }
}

}  // namespace syrinx
