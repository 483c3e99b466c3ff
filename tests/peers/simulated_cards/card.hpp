// A sound card as Linux's PCM layer drives it, on the steady clock. Its outputs go to a file, and
// by a cable to its inputs. Methods give a negative errno, as the kernel does.
#pragma once

#include <sound/asound.h>

#include <array>
#include <cstdint>
#include <istream>
#include <span>
#include <string>
#include <vector>

namespace syrinx::test {

/// A line of the file that SIMULATED_CARDS names. cards.py writes it.
struct CardModel {
  struct Mode {
    int rate;
    std::array<int, 2> channels;  ///< Of its outputs and its inputs.
  };

  explicit CardModel(std::istream& line);

  [[nodiscard]] int most_channels(int direction) const;
  /// Leaves of the ranges only what the card can do.
  int refine(int direction, snd_pcm_hw_params& ranges) const;

  std::string id, model, long_name;
  /// Gets its outputs. `.in` beside it is heard at input 1, over and over, and `.gone` unplugs it.
  std::string file;
  int sample_bytes = 0;
  bool is_interleaved = true;
  long fixed_buffer = 0;
  double ppm = 0, cable_gain = 0;
  /// Frames on their way in each direction, after its odd starts and after its even ones.
  std::array<long, 2> in_flight{};
  std::vector<Mode> modes;
};

class Card {
 public:
  struct Pcm {
    [[nodiscard]] bool runs() const { return state == SNDRV_PCM_STATE_RUNNING; }
    [[nodiscard]] long available() const { return card_at - program_at + (plays ? buffer : 0); }

    bool plays = false;
    snd_pcm_state_t state = SNDRV_PCM_STATE_OPEN;
    long channels = 0, period = 0, buffer = 0;
    long card_at = 0, program_at = 0;
    snd_pcm_sw_params thresholds{};
    std::span<std::byte> ring{};
  };

  explicit Card(std::istream& line);

  [[nodiscard]] const CardModel& model() const { return model_; }
  [[nodiscard]] bool is_gone() const;
  Pcm& pcm(int direction) { return pcms_.at(direction); }

  /// Plays and records up to the present.
  void catch_up();
  /// Until that PCM's next interrupt.
  [[nodiscard]] double seconds_to_period(const Pcm& pcm) const;
  int configure(Pcm& pcm, snd_pcm_hw_params& ranges);
  /// With the other direction, if they are linked.
  void enter(Pcm& pcm, snd_pcm_state_t state);
  [[nodiscard]] long delay(const Pcm& pcm) const;
  [[nodiscard]] std::span<std::byte> sample(const Pcm& pcm, long frame, long channel) const;

  bool is_linked = false;

 private:
  [[nodiscard]] double ticks_now() const;
  std::span<float> air(long tick);
  void play_frame(Pcm& pcm, std::span<float> into) const;
  void record_frame(Pcm& pcm);
  void note_start();

  CardModel model_;
  std::array<Pcm, 2> pcms_{Pcm{.plays = true}, Pcm{}};
  int rate_ = 0, starts_ = 0;
  long tick_ = 0, in_flight_ = 0;
  std::size_t width_;
  std::vector<float> air_, room_;
  std::size_t heard_ = 0;
};

}  // namespace syrinx::test
